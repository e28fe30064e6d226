"""Previews or imports an upload's files one by one. A file that is refused costs no other."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

from django.db import transaction

from ingest.imports import storing
from ingest.imports.reading import Refusal, Report, ReportFile, Row, read_reports, report_files
from ingest.models.report_uploads import FileOutcome, ReportUpload
from reports.core import storage
from reports.core.periods import spans_of_months
from reports.counter import vocabulary

State = FileOutcome.State
_MOST_NAMES = 10
# A report is summed up by the first of these that it has.
_LEADING_METRICS = ("Total_Item_Requests", *vocabulary.METRICS)


@dataclass
class Batch:
    upload: ReportUpload
    preview: bool
    progress: Callable[[float, str], None] = lambda fraction, message: None
    # Is told of each file as soon as it is done.
    tell: Callable[[FileOutcome], None] = lambda outcome: None
    _seen: set[int] = field(default_factory=set)
    _unmatched: set[str] = field(default_factory=set)

    def run(self, sources: Sequence[ReportFile]) -> list[str]:
        """Returns sentences about the whole. Outcomes are saved if the upload is, and it goes on after those."""
        done = set(self.upload.outcomes.values_list("number", flat=True)) if self.upload.pk else set()
        with ExitStack() as stack:
            self.progress(0, "Unpacking")
            files = [file for each in sources for file in stack.enter_context(report_files(each.path, each.name))]
            for number, file in enumerate(files):
                if number not in done:
                    self.progress(0.9 * number / len(files), f"File {number + 1:,} of {len(files):,}")
                    self._take(number, file)
        if self.preview:
            return self._on_unmatched()
        self.progress(0.9, "Making the months available")
        return storing.finish(self.upload.platform).sentences()

    def _take(self, number: int, file: ReportFile | Refusal) -> None:
        outcome = FileOutcome(upload=self.upload, number=number, name=storage.printable_name(file.name))
        stored: list[storing.Outcome] = []
        try:
            if isinstance(file, Refusal):
                raise file
            stored = self._store(file, outcome)
        except Refusal as refusal:
            cause = f"{refusal.place}: {refusal.cause}." if refusal.place else f"{refusal.cause}."
            outcome.state, outcome.findings = State.REFUSED, [storage.printable_name(cause)]
        outcome.has_findings = bool(outcome.findings)
        # Also those that this upload stored just before its process was killed.
        own = [each.record for each in stored if each.record and self._is_since_upload(each.record.imported_at)]
        if own and not self.preview and not any(record.file_outcomes.exists() for record in own):
            outcome.state = State.IMPORTED
        if self.upload.pk:
            with transaction.atomic():
                outcome.save()
                outcome.reports.set(own if outcome.state == State.IMPORTED else [])
        self.tell(outcome)

    def _is_since_upload(self, moment: dt.datetime) -> bool:
        return not self.preview and moment >= (self.upload.job or self.upload).created_at

    def _store(self, file: ReportFile, outcome: FileOutcome) -> list[storing.Outcome]:
        upload = self.upload
        whose = {"customer_id": upload.customer_id, "syndicated": upload.syndicated}
        with read_reports(file.path, file.name) as reports:
            if self.preview:
                stored = storing.preview(upload.platform, file.path, file.name, reports, **whose)
                for report in reports:
                    self._look_in_catalog(report)
            else:
                stored = storing.store(upload.platform, file.path, file.name, reports, user=upload.user, **whose)
        for report, each in zip(reports, stored, strict=True):
            part = f"{report.part}: " if len(reports) > 1 and report.part else ""
            outcome.contents.append(storage.printable_name(part + _described(report, each)))
            outcome.findings += [storage.printable_name(part + note) for note in each.notes]
        if any(each.months and not each.is_unchanged for each in stored):
            outcome.state = State.READY if self.preview else State.IMPORTED
        else:
            outcome.state = State.UNCHANGED if any(each.months for each in stored) else State.NO_MONTH
        return stored

    def _look_in_catalog(self, report: Report) -> None:
        """Hundreds of customers' reports name the same titles, and each is looked for once."""

        def new_rows() -> Iterator[Row]:
            for row in report.rows():
                if (identity := hash((report.header.report_id[:2], row.item))) not in self._seen:
                    self._seen.add(identity)
                    yield row

        platform, syndicated = self.upload.platform, bool(self.upload.syndicated)
        self._unmatched.update(storing.unmatched_in(platform, replace(report, rows=new_rows), syndicated=syndicated))

    def _on_unmatched(self) -> list[str]:
        if not self._unmatched:
            return []
        names = [name or "one without a name" for name in sorted(self._unmatched)]
        more = f"; and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
        return [
            f"Not in the catalog, and kept under their reported names until it has them: "
            f"{'; '.join(name[:100] for name in names[:_MOST_NAMES])}{more}."
        ]


def _described(report: Report, stored: storing.Outcome) -> str:
    """Such as: TR of Release 5.1 for North University, 2024-01 to 2024-12, with 1,207 Total_Item_Requests."""
    line = f"{stored.report_id} of Release {stored.release} for {stored.customer}"
    if not stored.months:
        return f"{line}."
    places = [index for index, month in enumerate(report.header.months) if month in stored.months]
    sums = {metric: sum(totals[index] for index in places) for metric, totals in report.totals.items()}
    usage = next((f"{sums[metric]:,} {metric}" for metric in _LEADING_METRICS if sums.get(metric)), "no usage")
    return f"{line}, {spans_of_months(stored.months)}, with {usage}."
