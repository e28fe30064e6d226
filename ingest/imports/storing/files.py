"""Stores one file's reports. Libraries get nothing of them until `finishing.finish`."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from django.db import transaction
from django.db.models import Q

from ingest.imports.reading import Header, Refusal, Report
from ingest.imports.storing import writing
from ingest.imports.storing.customers import Customer, Customers, name_of
from reports.core import files_in_use, storage
from reports.core.errors import UserError
from reports.core.periods import spans_of_months
from reports.counter import columns as col
from reports.counter.vocabulary import METRICS, WORLD_ID
from reports.models import Platform, User
from reports.models.imports import ImportedMonth, ImportedReport, OtherPlatform
from reports.usage.imported.coverage import FILTERS
from reports.usage.imported.selection import coverage_of

FOLDER = "imports"
LARGEST_COUNT = 2**31 - 1
_LONGEST_REASON = 300
State = ImportedReport.State


@dataclass
class Outcome:
    """What storing one report does, or would do."""

    name: str
    release: str
    report_id: str
    # More than one for a report by institution.
    customers: list[Customer]
    months: list[dt.date]
    # The months in which it replaces some of an earlier import, and those that were published from logs.
    replaces: list[dt.date] = field(default_factory=list)
    for_compare: list[dt.date] = field(default_factory=list)
    # It was imported before, and nothing has replaced it since.
    is_unchanged: bool = False
    # Sentences on all of the above that is worth saying, and the reader's warnings.
    notes: list[str] = field(default_factory=list)
    # None in a preview, and where no month can be imported.
    record: ImportedReport | None = None

    @property
    def customer(self) -> str:
        first = name_of(self.customers[0])
        return f"{first}, by institution" if self.customers[1:] else first

    def __str__(self) -> str:
        months = spans_of_months(self.months) or "no month"
        return f"{self.name}: {self.report_id} of Release {self.release} for {self.customer}, {months}."


def preview(
    platform: Platform, path: Path, name: str, reports: Sequence[Report], *, customer_id: str = "", syndicated: str = ""
) -> list[Outcome]:
    """What `store` would do. It refuses the same, and stores nothing."""
    return [each.outcome for each in _drafts(platform, path, name, reports, customer_id, syndicated)]


def store(
    platform: Platform,
    path: Path,
    name: str,
    reports: Sequence[Report],
    *,
    customer_id: str = "",
    syndicated: str = "",
    user: User | None = None,
) -> list[Outcome]:
    """Store all the reports that were read from a file, or raise a UserError and store none.

    `customer_id` overrules the headers. `syndicated` names the other platform that they are of, which may be new.
    """
    drafts = _drafts(platform, path, name, reports, customer_id, syndicated)
    if new := [each for each in drafts if each.outcome.months and not each.outcome.is_unchanged]:
        other = other_platform(platform, syndicated)
        if other and not other.pk:
            other, _ = platform.other_platforms.get_or_create(name=other.name)
        with files_in_use.lease():
            file = storage.keep(path, FOLDER)
            records = [each.write(file, other, user) for each in new]
        ImportedReport.objects.filter(pk__in=[each.pk for each in records]).update(state=State.STORED)
    return [each.outcome for each in drafts]


def other_platform(platform: Platform, name: str) -> OtherPlatform | None:
    """In any letter case. A new one is not saved."""
    if not name:
        return None
    name = " ".join(storage.printable_name(name).split()).removeprefix("SYNDICATED:")
    if not 0 < len(name) <= 200:
        raise UserError("The other platform needs a name of at most 200 characters.")
    known = (each for each in platform.other_platforms.all() if each.name.casefold() == name.casefold())
    return next(known, OtherPlatform(platform=platform, name=name))


def _drafts(
    platform: Platform, path: Path, name: str, reports: Sequence[Report], customer_id: str, syndicated: str
) -> list["_Draft"]:
    name, sha256 = storage.printable_name(name), storage.checksum(path)
    customers, other = Customers(platform.provider), other_platform(platform, syndicated)
    drafts = []
    for number, report in enumerate(reports):
        record = ImportedReport(platform=platform, name=name, sha256=sha256, size=path.stat().st_size, number=number)
        try:
            drafts.append(_Draft(record, report, customers, customer_id, other))
        except Refusal as refusal:
            refusal.name, refusal.place = name, ", ".join(filter(None, (report.part, refusal.place)))
            raise
    # One report of a file may replace another, so they are stored again together.
    is_unchanged = all(each.earlier_copy for each in drafts if each.outcome.months)
    for each in drafts:
        each.conclude(is_unchanged=is_unchanged and bool(each.outcome.months))
    return drafts


class _Draft:
    def __init__(
        self,
        record: ImportedReport,
        report: Report,
        customers: Customers,
        customer_id: str,
        other: OtherPlatform | None,
    ) -> None:
        self._record, self._report, self._other = record, report, other
        header, notes = report.header, list(report.warnings)
        _refuse_large_counts(report)
        self._customer = _customer(header, customers, customer_id, notes, syndicated=bool(other))
        self._members = _members(report, customers, self._customer)
        months = [start for start in header.months if start not in header.withheld]
        record.part = report.part
        self.outcome = Outcome(str(record), header.release, header.report_id, list(self._members), months, notes=notes)
        by_cause = defaultdict(list)
        for start, cause in sorted(header.withheld.items()):
            by_cause[cause.rstrip(".")].append(start)
        notes += [f"Not imported: {spans_of_months(starts)} ({cause})." for cause, starts in by_cause.items()]
        self.earlier_copy: ImportedReport | None = None
        if months:
            self._describe()
            self._compare_with_stored()

    def _describe(self) -> None:
        record, report, header = self._record, self._report, self._report.header
        record.release, record.report_id, record.position_name = header.release, header.report_id, report.position_name
        record.customer, record.created, record.service = self.outcome.customer, header.created, header.created_by
        record.first_month, record.last_month = min(self.outcome.months), max(self.outcome.months)
        record.row_count = report.row_count
        record.filters = {name: list(values) for name, values in header.filters.items() if name in FILTERS}
        record.filters |= {"Metric_Type": list(header.metric_types)} if header.metric_types else {}
        if self._customer and "Yes" in record.filters.get("Attributed", ()):  # All of an institution's usage is.
            del record.filters["Attributed"]
        record.columns = sorted(_columns(header) | set(writing.fixed_values(header)))
        used = report.totals or {metric for row in report.rows() for metric in row.counts}
        record.metrics = [metric for metric in METRICS if metric in used]

    def _compare_with_stored(self) -> None:
        record, outcome = self._record, self.outcome
        if self._other and not self._other.pk:
            return
        whose = Q(audience__in=[each for each in self._members if each])
        earlier = ImportedMonth.objects.of(record.platform, self._other).exclude(report__state=State.STORING)
        earlier = earlier.filter(whose | Q(audience=None) if None in self._members else whose, start__in=outcome.months)
        earlier = earlier.filter(report__release=record.release, report__report_id=record.report_id)
        rows = list(earlier.values_list("report", "audience", "start", "is_remainder"))
        rows = [row for row in rows if row[3] == self._is_remainder(row[1])]
        reports = ImportedReport.objects.in_bulk({row[0] for row in rows})
        overlapping = {pk for pk, each in reports.items() if coverage_of(each).overlaps(coverage_of(record))}
        newest = reports[max(overlapping)] if overlapping else None
        is_whole = newest and sum(row[0] == newest.pk for row in rows) == len(self._members) * len(outcome.months)
        if newest and is_whole and (newest.sha256, newest.number) == (record.sha256, record.number):
            self.earlier_copy = newest
        outcome.replaces = sorted({start for pk, _, start, _ in rows if pk in overlapping})
        counted = record.platform.months.published_from_logs().filter(start__in=[] if self._other else outcome.months)
        outcome.for_compare = list(counted.values_list("start", flat=True))

    def conclude(self, *, is_unchanged: bool) -> None:
        outcome = self.outcome
        if is_unchanged:
            outcome.is_unchanged, outcome.record, outcome.replaces = True, self.earlier_copy, []
            outcome.notes.append("It was imported before, so nothing changes.")
        elif outcome.replaces:
            outcome.notes.append(f"It replaces what was imported earlier for {spans_of_months(outcome.replaces)}.")
        if outcome.for_compare:
            outcome.notes.append(
                f"Already published from logs: {spans_of_months(outcome.for_compare)}. "
                "Libraries keep those figures, and the import is kept for compare alone."
            )

    def _is_remainder(self, audience: int | None) -> bool:
        return len(self._members) > 1 and audience == (self._customer.pk if self._customer else None)

    def write(self, file: str, other: OtherPlatform | None, user: User | None) -> ImportedReport:
        record, reasons = self._record, _partial_reasons(self._report.header)
        record.file, record.other_platform, record.user = file, other, user
        with transaction.atomic():
            record.save()
            months = ImportedMonth.objects.bulk_create(
                ImportedMonth(
                    report=record,
                    audience=customer,
                    start=start,
                    member="\n".join(spellings),
                    is_remainder=self._is_remainder(customer.pk if customer else None),
                    partial_reason=reasons.get(start, ""),
                )
                for customer, spellings in self._members.items()
                for start in self.outcome.months
            )
        writer = writing.Writer(record, self._report, months)
        writer.write()
        if writer.has_component_uniques:
            self.outcome.notes.append(
                "Components' metrics other than the totals are left out: they are not the item's."
            )
        record.months.filter(pk__in=writer.used).update(has_usage=True)
        record.blanks, record.notes = sorted(writer.blanks), self.outcome.notes
        record.save(update_fields=["blanks", "notes"])
        self.outcome.record = record
        return record


def _refuse_large_counts(report: Report) -> None:
    if max((total for totals in report.totals.values() for total in totals), default=0) <= LARGEST_COUNT:
        return
    for row in report.rows():
        for metric, counts in row.counts.items():
            if max(counts) > LARGEST_COUNT:
                place = f"{report.position_name} {row.positions[metric]}"
                raise Refusal(f"{max(counts):,} is more than one month's count can be", place)


def _customer(
    header: Header, customers: Customers, customer_id: str, notes: list[str], *, syndicated: bool
) -> Customer:
    chosen = customers.with_id(customer_id) if customer_id else None
    try:
        named = customers.of_header(header)
    except Refusal as refusal:
        if customer_id:
            return chosen
        advice = "Add the institution or its old id, or name the customer id"
        if syndicated:  # Some platforms give a publisher an id of its own.
            advice = f"If it is of all use of your content there, name The World's customer id, {WORLD_ID}"
        raise Refusal(f"{refusal.cause}. {advice}") from None
    if customer_id and named != chosen:
        notes.append(f"Its header names {name_of(named)}, but it is imported for {name_of(chosen)}, as you asked.")
    return chosen if customer_id else named


def _members(report: Report, customers: Customers, customer: Customer) -> dict[Customer, list[str]]:
    """The header's customer and then the others, each with the ways in which rows name it."""
    members: dict[Customer, list[str]] = {customer: [""]}
    header, seen = report.header, {""}
    header_ids = {header.customer_id, *(each.partition(":")[2] for each in header.institution_ids)} - {""}
    for row in report.rows() if header.by_member else ():
        if (spelling := writing.member_of(row)) not in seen:
            seen.add(spelling)
            is_own = (
                row.customer_id in header_ids if row.customer_id else row.institution_name == header.institution_name
            )
            try:
                member = customer if is_own else customers.find(row.institution_name, row.customer_id)
            except Refusal as refusal:
                place = f"{report.position_name} {min(row.positions.values())}"
                raise Refusal(f"{refusal.cause}. Add the institution or its old id", place) from None
            members.setdefault(member, []).append(spelling)
    return members


def _columns(header: Header) -> set[str]:
    """JSON leaves out what is blank, so a column that describes things is there if the header says so."""
    columns = set(header.columns)
    claimed = set(header.attributes.get("Attributes_To_Show", ()))
    columns |= claimed - {*col.USE, "Attributed"}
    for switch, group in (("Include_Parent_Details", col.PARENT), ("Include_Component_Details", col.COMPONENT)):
        if [each.casefold() for each in header.attributes.get(switch, ())] == ["true"]:
            columns.update(group)
    columns |= {"Country_Code"} if columns & {"Country_Name", "Subdivision_Code"} else set()
    return columns


def _partial_reasons(header: Header) -> dict[dt.date, str]:
    """Where the Data has a reason for each month, as ours does, each month gets its own."""
    reasons = {}
    for exception in (each for each in header.exceptions if each.code == 3040):
        _, *pairs = re.split(r"(?:^|, )(\d{4}-\d\d): ", exception.data)
        own = dict(zip(pairs[::2], pairs[1::2], strict=True))
        for start in exception.months or header.months:
            reason = own.get(f"{start:%Y-%m}") or exception.data or "the service that counted it gave partial data"
            reasons[start] = " ".join(storage.printable_name(reason).split())[:_LONGEST_REASON]
    return reasons
