"""A provider's institutions, with their dated ranges and memberships, and their credentials."""

import bisect
import datetime as dt
import itertools
from collections import defaultdict

from ingest.setup.plan import institution_checks, rows
from ingest.setup.plan.drafts import Draft, find_by_key
from ingest.setup.plan.history import ALWAYS, NEVER, Period, When, restate_periods
from ingest.setup.plan.shared_names import warn_of_shared_names
from ingest.setup.records import BadValue, Record, Values
from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.core.ip_ranges import Span, check_new_range, parse_range
from reports.models import AddressRange, Credential, Institution, Membership, PartnerKey, Provider
from reports.models.credentials import SECRETS

_FIELDS: Values = {
    **dict.fromkeys(("customer_id", "name", "ror", "isni", "country", "ringgold", "account_owner"), ""),
    **{"identifiers": [], "contacts": [], "renewal_date": None},
}
_MOST_SPANS = 1_000_000
_DATED = ("ip_ranges", "member_of")


class InstitutionPlan:
    def __init__(self, provider: Provider, when: When) -> None:
        self.when = when
        self._provider = pk = provider.pk or 0
        self._texts: dict[tuple[str, Span], str] = {}  # How each institution wrote each range.
        periods: dict[tuple[str, str], set[Period]] = defaultdict(set)
        ranges = AddressRange.objects.filter(institution__provider_id=pk)
        for key, text, first, last, *days in ranges.values_list(
            "institution__customer_id", "text", "first", "last", "valid_from", "valid_until"
        ):
            self._texts[key, Span(first, last)] = text
            periods[key, "ip_ranges"].add(Period(Span(first, last), *days))
        for key, consortium, start, end in Membership.objects.filter(member__provider_id=pk).values_list(
            "member__customer_id", "consortium__customer_id", "valid_from", "valid_until"
        ):
            periods[key, "member_of"].add(Period(consortium, start, end))
        self.drafts: dict[str, Draft] = {}
        for row in Institution.objects.filter(provider_id=pk).values("pk", *_FIELDS):
            row.update({name: frozenset(periods[row["customer_id"], name]) for name in _DATED}, credentials=())
            self.drafts[row["customer_id"]] = Draft(row.pop("pk"), row, dict(row))
        self._stated: dict[str, Values] = defaultdict(dict)
        stored = Institution.objects.filter(provider_id=pk)
        self._ended = set(stored.exclude(ended_on=None).values_list("customer_id", flat=True))
        self._merged = dict(stored.exclude(merged_into=None).values_list("customer_id", "merged_into__customer_id"))

    def add(self, record: Record) -> None:
        key = record.values["customer_id"]
        if key in self._merged:
            record.warn("", f"it was merged into {self._successor(key)}, and is left out. Give its ranges in that row")
            return
        if key not in self.drafts:
            self.drafts[key] = Draft(-1, None, {**_FIELDS, **dict.fromkeys(_DATED, frozenset()), "credentials": ()})
        stated = self.drafts[key].stated_by(record)
        self.drafts[key].new.update({name: value for name, value in stated.items() if name in _FIELDS})
        self._stated[key].update(stated)
        # Logs may still name an institution that was merged into this one.
        for old in (self.drafts[each].new for each, successor in self._merged.items() if successor == key):
            names = [*self.drafts[key].new["identifiers"], old["customer_id"], *old["identifiers"]]
            self.drafts[key].new["identifiers"] = list(dict.fromkeys(names))

    def finish(self) -> None:
        """Date the ranges and memberships, now that every consortium is known."""
        held = defaultdict(list)
        for credential in Credential.objects.filter(institution__provider_id=self._provider):
            held[credential.institution_id].append(credential)
        of_partners = PartnerKey.objects.active().filter(partner__platform__provider_id=self._provider)
        partners_keys = {each.api_key for each in of_partners}
        for key, stated in self._stated.items():
            draft = self.drafts[key]
            try:
                if stated.get("api_key") in partners_keys:
                    raise BadValue("api_key", "a partner has this key, and would read the institution's usage")
                self._restate(key, draft, stated)
            except BadValue as error:
                assert draft.record
                draft.record.refuse(error.column, error)
            given = {name: stated[name] for name in SECRETS if stated.get(name)}
            known = any(all(getattr(each, name) == given[name] for name in given) for each in held[draft.ref])
            if draft.old is None or (given and not known):
                draft.new["credentials"] = (given,)
        self._date_moved_ranges()
        self._check()
        warn_of_shared_names([draft for key, draft in self.drafts.items() if key not in self._merged])

    def api_keys(self) -> set[str]:
        return {stated["api_key"] for stated in self._stated.values() if stated.get("api_key")}

    def _restate(self, key: str, draft: Draft, stated: Values) -> None:
        if not draft.new["name"]:
            raise BadValue("name", "there is no institution with this customer id yet, and a new one needs a name")
        when = When() if draft.old is None else self.when
        assert draft.record
        if key in self._ended:
            if any(stated.get(name) for name in _DATED):
                draft.record.warn("", "it has ended, so its ranges and memberships are left out. Its page reopens it")
            return
        if "ip_ranges" in stated:
            texts = {span: text for text in stated["ip_ranges"] for span in parse_range(text)}
            if len(self._texts) + len(texts) > _MOST_SPANS:
                raise UserError(f"The institutions' ranges fall into more than {_MOST_SPANS:,} pieces.")
            for text in dict.fromkeys(text for span, text in texts.items() if (key, span) not in self._texts):
                if doubt := draft.record.parse("ip_ranges", check_new_range, text):
                    draft.record.warn("ip_ranges", doubt)
            self._texts.update(((key, span), text) for span, text in texts.items())
            draft.new["ip_ranges"] = restate_periods(draft.new["ip_ranges"], texts, when)
        if "member_of" in stated:
            found = (find_by_key(self.drafts, name, "member_of", "institution") for name in stated["member_of"])
            consortia = {self._successor(each.new["customer_id"]) for each in found}
            for ended in sorted(consortia & self._ended):
                draft.record.warn("member_of", f"{ended} has ended, and is left out")
            draft.new["member_of"] = restate_periods(draft.new["member_of"], consortia - self._ended, when)

    def _check(self) -> None:
        records = {key: record for key in self._stated if (record := self.drafts[key].record)}
        ranges, memberships = ({key: draft.new[name] for key, draft in self.drafts.items()} for name in _DATED)
        new_ranges, new_memberships = ({key: _added(self.drafts[key], name) for key in records} for name in _DATED)
        for key, record in records.items():
            if institution_checks.in_a_circle(key, memberships, new_memberships[key]):
                record.refuse("member_of", institution_checks.CIRCLE)
        shared = institution_checks.overlaps(ranges, new_ranges) if any(new_ranges.values()) else ()
        for (key, other), span in {(key, other): period.value for key, period, other in shared}.items():
            cause = f"{self._texts[key, span]} overlaps a range of {self._label(other)}, so both get that usage"
            records[key].warn("ip_ranges", cause)
        names = {key: draft.new["name"] for key, draft in self.drafts.items() if key not in self._merged}
        for key, other in institution_checks.lookalikes(names, {key for key in records if not self.drafts[key].old}):
            records[key].warn("", f"it looks like {self._label(other)}. If they are one, merge them on its page")

    def _successor(self, key: str) -> str:
        while key in self._merged:
            key = self._merged[key]
        return key

    def _label(self, key: str) -> str:
        return f"{self.drafts[key].new['name']} ({key})"

    def _date_moved_ranges(self) -> None:
        """First values hold for all time, but a range that another institution gave up was that one's until then."""
        given_up = sorted(
            period
            for draft in self.drafts.values()
            for period in draft.new["ip_ranges"]
            if period.end != NEVER and not _holds(draft, period.value)
        )
        reach = list(itertools.accumulate((period.value.last for period in given_up), max))

        def start(span: Span) -> dt.date:
            near = itertools.islice(given_up, bisect.bisect_left(reach, span.first), None)
            overlapping = itertools.takewhile(lambda period: period.value.first <= span.last, near)
            return max((period.end for period in overlapping if period.value.last >= span.first), default=ALWAYS)

        for draft in self.drafts.values() if given_up else ():
            if draft.old is None:
                draft.new["ip_ranges"] = frozenset(Period(p.value, start(p.value)) for p in draft.new["ip_ranges"])

    def write(self, provider: Provider) -> None:
        drafts = {key: self.drafts[key] for key in self._stated if self.drafts[key].differing()}

        def row(draft: Draft, last: int) -> list[object]:
            return [*(rows.plain(draft.new[name]) for name in _FIELDS), last]

        rows.update(Institution, list(_FIELDS), (row(draft, draft.ref) for draft in drafts.values() if draft.old))
        rows.insert(Institution, [*_FIELDS, "provider_id"], (row(d, provider.pk) for d in drafts.values() if not d.old))
        pks = dict(provider.institutions.values_list("customer_id", "pk"))
        self._write_periods(drafts, pks)
        for key, draft in drafts.items():
            for given in draft.new["credentials"]:
                Credential.objects.issue(Institution(pk=pks[key], name=draft.new["name"]), **given)

    def _write_periods(self, drafts: dict[str, Draft], pks: dict[str, int]) -> None:
        for chunk in chunks(key for key, draft in drafts.items() if set(_DATED) & set(draft.differing())):
            AddressRange.objects.filter(institution__in=[pks[key] for key in chunk]).delete()
            Membership.objects.filter(member__in=[pks[key] for key in chunk]).delete()
            ranges, memberships = (
                [
                    (key, value, str(start), str(end))
                    for key in chunk
                    for value, start, end in sorted(drafts[key].new[n])
                ]
                for n in _DATED
            )
            rows.insert(
                AddressRange,
                ["institution_id", "text", "first", "last", "valid_from", "valid_until"],
                [(pks[key], self._texts[key, span], *span, *days) for key, span, *days in ranges],
            )
            rows.insert(
                Membership,
                ["member_id", "consortium_id", "valid_from", "valid_until"],
                [(pks[key], pks[consortium], *days) for key, consortium, *days in memberships],
            )


def _holds(draft: Draft, span: Span) -> bool:
    """Whether it still has all of these IP addresses, within a wider range."""
    current = (period.value for period in draft.new["ip_ranges"] if period.end == NEVER)
    return any(each.first <= span.first and span.last <= each.last for each in current)


def _added(draft: Draft, name: str) -> set[Period]:
    """Its ranges or memberships that hold on a day on which they did not before."""
    old = draft.old[name] if draft.old else frozenset()
    return {
        period
        for period in draft.new[name] - old
        if not any(each.value == period.value and each.start <= period.start and period.end <= each.end for each in old)
    }
