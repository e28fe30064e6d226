"""The plan of a whole load."""

import datetime as dt
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from django.db.models import Max

from ingest.counting import staleness
from ingest.models.setup import SetupRevision
from ingest.setup.plan import catalog_writing, latest_days
from ingest.setup.plan.customer_changes import customer_changes
from ingest.setup.plan.databases import DatabasePlan
from ingest.setup.plan.drafts import Outcome, as_columns, outcome_of
from ingest.setup.plan.geoip import GeoIpPlan
from ingest.setup.plan.history import ALWAYS, When
from ingest.setup.plan.institutions import InstitutionPlan
from ingest.setup.plan.items import ItemPlan
from ingest.setup.plan.partners import PartnerPlan
from ingest.setup.plan.platform import PlatformPlan
from ingest.setup.plan.segments import SegmentDates
from ingest.setup.plan.staging import Staging
from ingest.setup.plan.titles import TitlePlan
from ingest.setup.records import BadValue, Record
from reports.core.chunking import chunks
from reports.models import Database, Item, Month, Platform, Title

DATED = {"access_type", "title_id", "ip_ranges", "member_of"}
# Reports look these up as they are written, so a change needs no count.
_DESCRIPTIVE = {
    "name", "authors", "publisher", "publisher_id", "subject", "article_type", "default_article_type",
    "article_version", "version_of_id", "provisional_key", "funders",
}  # fmt: skip


class Overtaken(Exception):
    """Another load was written after this one was planned."""


class Plan:
    """Give it the platform's settings and then records, `finish` it, and `write` it inside a transaction."""

    def __init__(self, platform: Platform, folder: Path, effective: dt.date | None, *, redate: bool = False) -> None:
        self.platform, self._folder = platform, folder
        revisions = SetupRevision.objects.filter(provider_id=platform.provider.pk or 0)
        self._revision = revisions.values_list("number", flat=True).first() or 0

        self._effective, self._redate = effective, redate

        def when(part: str, *, has_past: bool) -> When:
            moved = latest_days.read(platform, part) if redate else frozenset()
            return When(effective or (platform.today() if has_past else ALWAYS), moved)

        published = Month.objects.published_from_logs().filter(platform__provider_id=platform.provider.pk or 0)
        self._has_past = published.filter(platform_id=platform.pk or 0).exists()
        self.catalog_when = when(latest_days.catalog_of(platform), has_past=self._has_past)
        self.customers_when = when(latest_days.CUSTOMERS, has_past=published.exists())
        self.settings = PlatformPlan(platform, self.catalog_when)
        self.outcomes: dict[str, Outcome] = {}
        self.default_access_type = self.default_yop = 0
        # The stored entries that will count otherwise.
        self._changed_titles: list[int] = []
        self._changed_items: list[int] = []

    # A part reads what is stored only once a record needs it.

    @cached_property
    def databases(self) -> DatabasePlan:
        return DatabasePlan(self.platform)

    @cached_property
    def titles(self) -> TitlePlan:
        return TitlePlan(self.platform, self.databases, self.catalog_when)

    @cached_property
    def items(self) -> ItemPlan:
        segments = SegmentDates(self.titles, self.catalog_when, day_is_chosen=bool(self._effective))
        staging = Staging(self.platform, self._folder)
        return ItemPlan(self.settings, self.titles, staging, segments if self._has_past else None)

    @cached_property
    def institutions(self) -> InstitutionPlan:
        return InstitutionPlan(self.platform.provider, self.customers_when)

    @cached_property
    def geoip(self) -> GeoIpPlan:
        return GeoIpPlan(self.platform, self._folder, self.catalog_when.since)

    @cached_property
    def partners(self) -> PartnerPlan:
        """They are read last. Without a catalog in this load, the stored titles are only looked at."""
        if self._has("titles"):
            titles = self.titles
        else:
            titles = TitlePlan(self.platform, DatabasePlan(self.platform), self.catalog_when)
        return PartnerPlan(self.platform, titles, has_items=self._has("items"))

    def _has(self, part: str) -> bool:
        return part in vars(self)

    def add(self, records: Iterable[Record]) -> None:
        for chunk in chunks(records):
            if keys := [
                r.values.get("id") or r.values["item_id"] for r in chunk if r.kind in ("items", "access_changes")
            ]:
                self.items.staging.fetch(keys)
            for record in chunk:
                try:
                    if record.kind == "access_changes":
                        self.items.add_change(record)
                    else:
                        getattr(self, record.kind).add(record)
                except BadValue as error:
                    record.refuse(error.column, error)

    def finish(self) -> None:
        self.outcomes["platform"] = self.settings.outcome
        if self._has("databases"):
            self.databases.date_types(self.platform, self.catalog_when, redate=self._redate)
            self.outcomes["databases"] = outcome_of(self.databases.drafts.values())
        if self._has("titles"):
            self.outcomes["titles"] = outcome_of(self.titles.drafts.values())
            for draft in self.titles.drafts.values():
                if draft.record and draft.old and set(draft.differing()) - _DESCRIPTIVE:
                    self._changed_titles.append(draft.ref)
        if self._has("items"):
            self.items.link()
            self.items.warn_of_missing_titles()
            self.outcomes["items"] = self._review_items()
        if self._has("institutions"):
            self.institutions.finish()
            self.outcomes["institutions"] = outcome_of(self.institutions.drafts.values(), "customer_id")
        if self._has("geoip"):
            self.outcomes["GeoIP files"] = self.geoip.outcome
        if self._has("partners"):
            self.partners.finish(self.institutions.api_keys() if self._has("institutions") else set())
            self.outcomes["partners"] = outcome_of(self.partners.drafts.values())

    def _review_items(self) -> Outcome:
        db = self.items.staging.db
        new, unchanged = db.execute("SELECT total(ref < 0), total(length(old) = 0) FROM items").fetchone()
        outcome = Outcome(new=int(new), unchanged=int(unchanged))
        for draft in self.items.staging.drafts("length(old) > 0"):
            assert draft.old
            differing = [name for name, value in draft.new.items() if draft.old[name] != value]
            outcome.add(draft.new["key"], as_columns(differing), new=False)
            if set(differing) - _DESCRIPTIVE:
                self._changed_items.append(draft.ref)
        for title, no_access, no_year in db.execute(
            """SELECT title_id, total(access_type = ''), total(coalesce(yop, publication_date) IS NULL)
            FROM items WHERE source >= 0 AND component_of_id IS NULL GROUP BY title_id"""
        ):
            inherited = self.titles.drafts[title].new if title else {}
            self.default_access_type += 0 if inherited.get("access_type") else int(no_access)
            self.default_yop += 0 if inherited.get("yop") else int(no_year)
        return outcome

    def changes_something(self) -> bool:
        return any(outcome.new or outcome.changed for outcome in self.outcomes.values())

    def adds_geoip_file(self) -> bool:
        return self._has("geoip") and bool(self.geoip.outcome.new)

    def segment_days(self) -> set[dt.date]:
        """Those on which segments join their titles."""
        return self.items.segments.days if self._has("items") and self.items.segments else set()

    def dated_parts(self) -> dict[str, set[dt.date]]:
        """The days from which its dated changes hold, by the parts that `latest_days` names."""
        catalog = latest_days.catalog_of(self.platform)
        found = {catalog: set(self.segment_days())} if self.segment_days() else {}
        for kind, outcome in self.outcomes.items():
            if DATED & set(outcome.fields):
                is_customer = kind == "institutions"
                part, when = (
                    (latest_days.CUSTOMERS, self.customers_when) if is_customer else (catalog, self.catalog_when)
                )
                found.setdefault(part, set()).add(when.since)
        return found

    def write(self) -> None:
        platform, provider = self.platform, self.platform.provider
        if provider.pk is None:
            provider.save()
        revision, _ = SetupRevision.objects.get_or_create(provider=provider)
        if not SetupRevision.objects.filter(pk=revision.pk, number=self._revision).update(number=self._revision + 1):
            raise Overtaken
        self.settings.write()
        newest = {model: model.objects.aggregate(pk=Max("pk"))["pk"] or 0 for model in (Database, Title, Item)}
        if self._has("databases"):
            self.databases.write(platform)
        if self._has("titles"):
            title_keys = catalog_writing.write_titles(platform, self.titles)
            if self._has("items"):
                catalog_writing.write_items(platform, self.items.staging, title_keys)
        if self._has("institutions"):
            self.institutions.write(provider)
        if self._has("geoip"):
            self.geoip.write()
        if self._has("partners"):
            self.partners.write(platform)
        for part, days in self.dated_parts().items():
            latest_days.note(platform, part, days)
        self._mark_stale(newest)

    def _mark_stale(self, newest: Mapping[Any, int]) -> None:
        """`newest` has each model's highest id before the load."""

        def added(model: type[Database | Title | Item]) -> list[int]:
            return list(model.objects.filter(platform=self.platform, pk__gt=newest[model]).values_list("pk", flat=True))

        reason = "The catalog was updated."
        if self._has("databases") and self.databases.affects_counts():
            staleness.mark_period(self.platform, reason)
        elif self._has("databases"):  # Which titles and items need too.
            staleness.mark_content(
                self.platform,
                reason,
                titles=[*self._changed_titles, *added(Title)],
                items=[*self._changed_items, *added(Item)],
                databases=added(Database),
            )
        if self._has("institutions"):
            reason = "Institutions, their ranges or their memberships were updated."
            changes = customer_changes(self.institutions.drafts.values())
            staleness.mark_customers(self.platform.provider, reason, changes)

    def close(self) -> None:
        if self._has("items"):
            self.items.staging.db.close()
