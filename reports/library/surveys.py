"""The usage figures that library surveys ask for. A survey is data: its lines name Standard Views and metrics."""

import datetime as dt
from dataclasses import dataclass

from rest_framework import serializers

from reports.api.analysis import Analysis
from reports.building import parse_request, query
from reports.building.imported import ImportedSource
from reports.core.periods import add_months, spans_of_months
from reports.counter.releases import RELEASES
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, one_of, whole_number, year_field
from reports.usage.periods import Period, newest_month


@dataclass(frozen=True)
class Source:
    """A metric's total in a Standard View, or in its rows of one Access_Type."""

    label: str
    report: str
    metric: str
    access_type: str = ""


BOOKS = Source("E-books", "TR_B1", "Unique_Title_Requests")
MEDIA = Source("E-media", "IR_M1", "Total_Item_Requests")
JOURNALS = Source("Licensed e-serials", "TR_J1", "Unique_Item_Requests")
# What TR_J1 leaves out. In Release 5 it still has the content that is free to read.
OPEN_JOURNALS = {
    "5": (Source("Open access e-serials", "TR_J3", "Unique_Item_Requests", "OA_Gold"),),
    "5.1": (
        Source("Open access e-serials", "TR_J3", "Unique_Item_Requests", "Open"),
        Source("Free to read e-serials", "TR_J3", "Unique_Item_Requests", "Free_To_Read"),
    ),
}

NAME = "ACRL Academic Library Trends and Statistics Survey, which also feeds IPEDS Academic Libraries"
EDITION = "2023"
TOTAL = ("61C", "Total digital or electronic circulation or usage, for IPEDS")
NOTES = (
    "These are this platform's share. Add those of your other platforms.",
    "The fiscal year is your institution's latest that ended before 1 October of the survey's year.",
    "Open access e-serials count only if they can be found in your catalog or discovery system.",
    "Take off any use of an institutional repository, and of demand-driven titles that you have not yet bought.",
    "This edition names Release 5 reports. Choose Release 5.1 if yours names those: its TR_B1 and TR_J1 leave out "
    "content that is free to read.",
    "Compare the lines with the instructions of the year that you answer.",
)
LEFT_OUT = (
    "The SCONUL return is left out. Its usage questions were rewritten for Release 5 in 2023, and we could not obtain "
    "the guidance notes that name their metrics."
)
COLUMNS: Columns = {
    "Line": str, "Question": str, "Part": str, "Figure": int, "Report": str, "Metric_Type": str, "Access_Type": str,
}  # fmt: skip


@dataclass
class Answer:
    line: str
    question: str
    figure: int
    parts: list[tuple[Source, int]]


class SurveyQuery(SheetQuery):
    year = year_field("The year in which the fiscal year ends. By default the newest whose last month is published.")
    first_month = whole_number(
        range(1, 13), required=False, help_text="The month in which it begins. By default the library's, or July."
    )
    open_access = serializers.BooleanField(default=True, help_text="Whether open access e-serials count.")
    release = one_of(list(OPEN_JOURNALS), "By default the one that the edition's instructions name.")


class Survey(Analysis):
    query, tables = SurveyQuery, {"survey": COLUMNS}

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.institution = scope.require_institution()
        super().__init__(scope, parameters)
        self.open_access, self.release = self.asked["open_access"], self.asked["release"]
        first_month = self.asked["first_month"] or self.institution.fiscal_first_month or 7
        last_month = (first_month - 2) % 12 + 1
        self.year = self.asked["year"] or add_months(newest_month(self.platform), 1 - last_month).year
        self.period = Period.year(self.platform, self.year, first_month)
        self._of_other_release: set[dt.date] = set()
        self.answers = []
        for line, question, sources in (
            ("61A", "E-book and e-media usage", (BOOKS, MEDIA)),
            ("61B", "E-serials usage", (JOURNALS, *(OPEN_JOURNALS[self.release] if self.open_access else ()))),
        ):
            parts = [(each, self._figure(each)) for each in sources]
            self.answers.append(Answer(line, question, sum(figure for _, figure in parts), parts))
        self.answers.append(Answer(*TOTAL, sum(answer.figure for answer in self.answers), []))

    def _figure(self, source: Source) -> int:
        if not self.period.months:
            return 0
        dates = {"begin_date": f"{self.period.first:%Y-%m}", "end_date": f"{self.period.last:%Y-%m}"}
        request = parse_request(self.platform, source.report, dates, release=self.release, institution=self.institution)
        counted = [month for month in self.period.months if not month.is_imported]
        rows = query.filtered(request, counted)
        if source.access_type:
            rows = rows.filter(**{request.release.access_field: source.access_type})
        return rows.totals(source.metric)[0] + self._imported(source, dates)

    def _imported(self, source: Source, dates: dict[str, str]) -> int:
        """A month that was imported only in the other release comes from that, and the reader is told."""
        months = {month.start: month for month in self.period.months if month.is_imported}
        starts, total = list(months), 0
        for release in sorted(RELEASES, key=lambda number: number != self.release) if months else ():
            request = parse_request(self.platform, source.report, dates, release=release, institution=self.institution)
            imported = ImportedSource(request, starts)
            rows = imported.rows.filter(access_type=source.access_type) if source.access_type else imported.rows
            total += rows.totals(source.metric)[0]
            for start, cause in imported.gaps | imported.partial:
                months[start].gaps_met.add(cause)
            if release != self.release:
                self._of_other_release.update(set(starts) - imported.absent)
            starts = sorted(imported.absent)
        for start in starts:
            months[start].gaps_met.add(f"no {source.report[:2]} or {source.report} was imported")
        return total

    def warnings(self) -> list[str]:
        found = self.period.warnings()
        if self._of_other_release:
            months = spans_of_months(sorted(self._of_other_release))
            found.append(
                f"No report of Release {self.release} was imported for {months}, so the other release's is used. "
                "Only in Release 5 do TR_B1 and TR_J1 have content that is free to read."
            )
        return found

    def sheet(self) -> Sheet:
        header = header_of("Survey figures", self.period, self.institution) | {"Warnings": self.warnings()}
        header |= {"Survey": NAME, "Edition": EDITION, "Release": self.release, "Notes": [*NOTES, LEFT_OUT]}
        rows: list[list[object]] = []
        for answer in self.answers:
            rows.append([answer.line, answer.question, "Total", answer.figure, "", "", ""])
            for source, figure in answer.parts:
                origin = [source.report, source.metric, source.access_type]
                rows.append([answer.line, answer.question, source.label, figure, *origin])
        return Sheet(f"survey-figures-{self.year}", header, COLUMNS, rows)
