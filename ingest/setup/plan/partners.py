"""A platform's partners, with their content and their keys."""

from ingest.setup.plan.drafts import Draft
from ingest.setup.plan.titles import TitlePlan
from ingest.setup.records import BadValue, Record, Values
from reports.core.errors import shown
from reports.models import Credential, Item, Partner, PartnerKey, Platform
from reports.usage.content import publisher_names, spelling

_FIELDS: Values = {"key": "", "name": "", "publishers": [], "titles": [], "items": [], "contacts": []}


class PartnerPlan:
    def __init__(self, platform: Platform, titles: TitlePlan, *, has_items: bool) -> None:
        self._platform, self._titles, self._has_items = platform, titles, has_items
        self._keys = PartnerKey.objects.filter(partner__platform_id=platform.pk or 0)
        active = {each.partner_id: each.api_key for each in self._keys.active()}
        self.drafts: dict[str, Draft] = {}
        for row in Partner.objects.filter(platform_id=platform.pk or 0).values("pk", *_FIELDS):
            row["api_key"] = active.get(row["pk"], "")
            self.drafts[row["key"]] = Draft(row.pop("pk"), row, dict(row))

    def add(self, record: Record) -> None:
        key = record.values["id"]
        draft = self.drafts.setdefault(key, Draft(-1, None, {**_FIELDS, "key": key, "api_key": ""}))
        stated = draft.stated_by(record)
        draft.new.update({name: value for name, value in stated.items() if name in _FIELDS})
        if "titles" in stated:
            found = (self._titles.find(name, "titles").new["key"] for name in stated["titles"])
            draft.new["titles"] = list(dict.fromkeys(found))
        if api_key := stated.get("api_key"):
            self._set_key(draft, record, api_key)

    def _set_key(self, draft: Draft, record: Record, api_key: str) -> None:
        if api_key != draft.new["api_key"] and self._keys.holding(api_key).exclude(revoked_at=None).exists():
            record.warn("api_key", "this key was revoked or replaced, and is left out. Give a new one")
        else:
            draft.new["api_key"] = api_key

    def finish(self, institution_keys: set[str]) -> None:
        """`institution_keys` are those that this load gives to institutions."""
        titles = (draft.new for draft in self._titles.drafts.values())
        pairs = {(title["publisher"], title["publisher_id"]) for title in titles}
        publishers = {name for pair in pairs for name in publisher_names(self._platform, *pair)}
        for draft in self.drafts.values():
            if record := draft.record:
                self._warn_of_missing_content(draft, record, publishers)
                try:
                    self._check_key(draft, institution_keys)
                except BadValue as error:
                    record.refuse(error.column, error)

    def _check_key(self, draft: Draft, institution_keys: set[str]) -> None:
        if not (api_key := draft.new["api_key"]):
            return
        if any(other.new["api_key"] == api_key for other in self.drafts.values() if other is not draft):
            raise BadValue("api_key", "another partner has this key, and each would read the other's usage")
        ours = Credential.objects.active().filter(institution__provider_id=self._platform.provider.pk or 0)
        if api_key in institution_keys or ours.holding(api_key=api_key).exists():
            raise BadValue("api_key", "an institution has this key, and the partner would read its usage")

    def _warn_of_missing_content(self, draft: Draft, record: Record, publishers: set[str]) -> None:
        for name in draft.new["publishers"]:
            if spelling(self._platform, name) not in publishers:
                record.warn("publishers", f"no title has the publisher {shown(name)} yet")
        if not self._has_items:  # Otherwise they may be in this very load.
            untitled = Item.objects.filter(platform_id=self._platform.pk or 0, title=None, key__in=draft.new["items"])
            for key in sorted({*draft.new["items"]} - {*untitled.values_list("key", flat=True)}):
                record.warn("items", f"there is no item {shown(key)} without a title")
        if not any(draft.new[name] for name in ("publishers", "titles", "items")):
            record.warn("", "it has no publishers, titles or items, and so sees no usage")

    def write(self, platform: Platform) -> None:
        for draft in self.drafts.values():
            if differing := draft.differing():
                fields = {name: draft.new[name] for name in _FIELDS}
                partner, _ = platform.partners.update_or_create(key=fields["key"], defaults=fields)
                if "api_key" in differing:
                    partner.issue_key(draft.new["api_key"])
