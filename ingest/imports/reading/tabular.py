"""Reports as TSV, CSV and Excel."""

import datetime as dt
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import itemgetter
from pathlib import Path

from ingest.imports.reading import exceptions, headers, values
from ingest.imports.reading.collecting import Collector
from ingest.imports.reading.records import Refusal, Report
from ingest.imports.reading.values import key
from reports.core.errors import UserError, shown
from reports.core.tables import dates, excel, text
from reports.core.tables.table import MOST_TITLE_ROWS, Sheet

Line = tuple[int, list[str]]

_METRIC = ("metrictype", "metric")
_TOTAL = ("reportingperiodtotal", "total", "periodtotal", "reportingtotal")
_RELEASE_4 = re.compile(r"\(R[34]\)|^(Journal|Book|Database|Platform|Multimedia|Consortium|Title) Report \d", re.I)
_LABELS = {
    "filters": "reportfilters", "reportfilter": "reportfilters", "attributes": "reportattributes",
    "reportattribute": "reportattributes", "exception": "exceptions", "metrictype": "metrictypes",
}  # fmt: skip
_LISTS = ("reportfilters", "reportattributes", "exceptions", "metrictypes")
_NO_TABLE = (
    f"it is no COUNTER report: none of its first {MOST_TITLE_ROWS} rows has column headings with Metric_Type among them"
)


def read_text(path: Path, folder: Path) -> list[Report]:
    encoding = text.find_encoding(path)
    # The Code's TSV knows no quoting, though spreadsheets add it.
    sheets = [text.TextSheet(path, encoding, each, loose_quotes=each == "\t") for each in text.SEPARATORS]
    for sheet in sheets:
        with suppress(UserError):  # This may be the wrong separator.
            if any(map(_is_headings, _top(sheet))):
                break
    else:
        _refuse_release_4(sheets[0])
        raise Refusal(_NO_TABLE)
    return list(_reports(sheet, folder, ""))


def read_workbook(path: Path, folder: Path) -> list[Report]:
    """Sheets of notes or charts are passed over, but not one that begins as a report."""
    reports: list[Report] = []
    for sheet in excel.sheets(path):
        part = f"sheet {sheet.name}"
        try:
            top = _top(sheet)
            if any(map(_is_headings, top)):
                reports += _reports(sheet, folder, part)
                continue
            _refuse_release_4(sheet)
            if any(map(_starts_report, top)):
                raise Refusal(_NO_TABLE)
            if any(map(_is_usage, top)):
                raise Refusal("it has rows of usage, but no header and no column headings. Move them to their report")
        except Refusal as refusal:
            refusal.place = ", ".join(filter(None, (part, refusal.place)))
            raise
    if not reports:
        raise Refusal(_NO_TABLE)
    return reports


def _top(sheet: Sheet) -> list[list[str]]:
    return [cells for _, cells in itertools.islice(sheet.rows(), MOST_TITLE_ROWS)]


def _refuse_release_4(sheet: Sheet) -> None:
    if any(cells and _RELEASE_4.search(cells[0].lstrip('"')) for cells in _top(sheet)):
        raise Refusal(headers.RELEASE_4)


def _is_headings(cells: list[str]) -> bool:
    keys = {key(cell) for cell in cells[: excel.MOST_COLUMNS] if len(cell) < 100}
    return not keys.isdisjoint(_METRIC) and not keys.isdisjoint(("platform", "database", "title", "item"))


def _is_usage(cells: list[str]) -> bool:
    """A sheet of sums has metrics too, but not after the columns that describe a row."""
    return any(key(cell[:100]) in headers.METRICS and after.isdigit() for cell, after in itertools.pairwise(cells[3:]))


def _starts_report(cells: list[str]) -> bool:
    return key(next(filter(None, cells), "")[:100]) == "reportname"


def _reports(sheet: Sheet, folder: Path, part: str) -> Iterator[Report]:
    """One report may follow another in the same sheet."""
    lines = sheet.rows()
    separator = sheet.separator if isinstance(sheet, text.TextSheet) else ""
    above: list[list[str]] = []
    for number, cells in lines:
        if not _is_headings(cells):
            above.append(cells)
            if len(above) > MOST_TITLE_ROWS:
                break
            continue
        body = _Body(_stated(above, separator), (number, cells), folder, is_text=bool(separator))
        above = body.read(lines)
        yield body.collector.report(body.columns, part)
    if above:
        raise Refusal("its last report has a header, but no column headings")


def _stated(rows: list[list[str]], separator: str) -> headers.Stated:
    texts: dict[str, str] = {}
    label, indent = "", 0
    for row in rows:
        cells = list(map(values.text, row))
        name, *rest = [cell for cell in cells if cell] or [""]
        # A value that holds the separator may lack its quotation marks.
        value = {",": ", ", "|": "|"}.get(separator, "; ").join(rest)
        if name and label in _LISTS and cells.index(name) > indent:  # The list goes on below its label.
            texts[label] = "; ".join(filter(None, (texts[label], name, value)))
            continue
        label, indent = _LABELS.get(key(name), key(name)), cells.index(name) if name else 0
        if texts.setdefault(label, value) != value:
            raise Refusal(f"its header has {shown(name)} twice")
    if texts.keys().isdisjoint(("reportid", "reportname", "release")):
        if any(_RELEASE_4.search(row[0]) for row in rows if row):
            raise Refusal(headers.RELEASE_4)
        raise Refusal("it has no header above its columns, so its report, release and customer are not known")
    ids = [
        values.identifier(*match.groups()) if (match := re.fullmatch(r"(\w+)\s?[:=]\s?(?!//)(.+)", each)) else each
        for each in re.split(r"\s*[;|]\s*", texts.get("institutionid", ""))
    ]
    stated = headers.Stated(
        texts, ids, [("Metric_Type", texts.get("metrictypes", ""))],
        exceptions.from_text(texts.get("exceptions", "")),
    )  # fmt: skip
    for name in ("Report_Filters", "Report_Attributes", "Reporting_Period"):
        value = texts.get(key(name), "")
        stated.pairs += (found := headers.pairs_in(value))
        if value and not found:
            stated.warnings.append(f"Its {name}, {shown(value)}, cannot be read, and is ignored.")
    return stated


class _Body:
    """The column headings, and the rows below them."""

    def __init__(self, stated: headers.Stated, headings: Line, folder: Path, *, is_text: bool) -> None:
        number, self._headings = headings
        self._is_text = is_text
        self._names: dict[int, str] = {}
        self._metric, self._total = 0, -1
        self._months: dict[dt.date, int] = {}
        try:
            self._sort_headings([values.text(cell) for cell in self._headings])
        except Refusal as refusal:
            raise Refusal(refusal.cause, f"row {number}") from None
        self.collector = Collector(headers.check(stated, self._months), "row", folder)
        self.columns = list(self._names.values())
        self._check_columns(f"row {number}")
        months = self.collector.header.months
        self._outside = {month: index for month, index in self._months.items() if month not in months}
        self.collector.lacking |= {month: "it has no column" for month in months if month not in self._months}
        # Each row gets a last cell of 0, which stands for a month without a column.
        self._figures = itemgetter(*(self._months.get(month, -1) for month in months), -1)
        self._described = itemgetter(*self._names, -1)

    def _sort_headings(self, headings: list[str]) -> None:
        while not headings[-1]:
            headings.pop()
        self._width = len(headings)
        self._unnamed = [index for index, heading in enumerate(headings) if not heading]
        order = _date_order(headings)
        seen = set()
        for index, heading in enumerate(headings):
            name: str | dt.date = values.COLUMN_OF.get(key(heading), heading)
            if not heading:
                continue
            if key(heading) in _METRIC:
                self._metric, name = index, "Metric_Type"
            elif key(heading) in _TOTAL:
                self._total, name = index, "Reporting_Period_Total"
            elif found := values.month_and_day(heading, order):
                self._months[name := found[0]] = index
            elif "Metric_Type" in seen and re.search(r"\d", heading):
                raise Refusal(f"the heading {shown(heading)} is not a month. Write it like Jan-2025")
            else:
                self._names[index] = str(name)
            if name in seen:
                raise Refusal(f"it has the column {shown(heading)} twice")
            seen.add(name)

    def _check_columns(self, place: str) -> None:
        header, subject = self.collector.header, self.collector.subject
        if subject not in self.columns:
            raise Refusal(f"it has no column {subject}, which every {header.report_id} has", place)
        if subject == "Platform" and (other := {"Database", "Title", "Item"}.intersection(self.columns)):
            raise Refusal(f"it has the column {min(other)}, which no {header.report_id} has", place)
        if header.release == "5.1" and "Section_Type" in self.columns:
            raise Refusal("it has Release 5's column Section_Type, but its header says 5.1", place)
        if not self._months:
            if len(header.months) > 1 or self._total < 0:
                raise Refusal(headers.NO_MONTHS, place)
            self._months[header.months[0]] = self._total

    def read(self, lines: Iterator[Line]) -> list[list[str]]:
        """Returns the first row of the next report, if one follows. The metrics of one thing become one row."""
        self._current: tuple[str, ...] = ()
        self._counts: dict[str, Sequence[int]] = {}
        self._positions: dict[str, int] = {}
        following = []
        for number, cells in lines:
            try:
                if len(cells) > self._metric and key(cells[self._metric]) in headers.METRICS:
                    self._take(number, cells)
                elif _starts_report(cells):
                    following.append(cells)
                    break
                else:
                    self._take_odd(number, cells)
            except Refusal as refusal:
                refusal.place = refusal.place or f"row {number}"
                raise
        self._flush()
        return following

    def _take_odd(self, number: int, cells: list[str]) -> None:
        """A row without one of COUNTER's metrics."""
        filled = [cell for cell in map(values.text, cells) if cell]
        if not filled or cells == self._headings:
            return
        if len(filled) == 1 and headers.METRIC_WITH_COUNT.search(filled[0]):
            raise Refusal("it has a metric and figures in one cell. Is its separator another than the other rows'?")
        if len(filled) == 1:
            self.collector.note("A line of text without figures is left out", number)
        elif self.collector.is_total(self._cells(self._described([*self._padded(cells), "0"]))):
            self.collector.note("A total of other rows is left out", number)
        else:
            self.collector.metric(values.text(self._padded(cells)[self._metric]), number)

    def _padded(self, cells: list[str]) -> list[str]:
        if any(map(str.strip, cells[self._width :])):
            raise Refusal(f"it has more cells than the {self._width} headings. Is a separator within a value?")
        return cells + [""] * (self._width - len(cells))

    def _take(self, number: int, cells: list[str]) -> None:
        if len(cells) != self._width:
            has_total = 0 <= self._total < len(cells) and cells[self._total].strip()
            if self._is_text and len(cells) < self._width and not has_total:
                raise Refusal(f"it ends after {len(cells)} of its {self._width} cells")
            cells = self._padded(cells)
        if any(cells[index].strip() for index in self._unnamed):
            raise Refusal("it has a value in a column without a heading")
        if not (metric := self.collector.metric(cells[self._metric], number)):
            return
        cells.append("0")
        counts, described = self._read_counts(cells), self._described(cells)
        if not any(self._figures(cells)[:-1]) and (self._total < 0 or not cells[self._total]):
            self.collector.note("A row has no figures at all, as with formulas that were never worked out", number)
        if described != self._current or metric in self._counts:
            self._flush()
            self._current = described
            if "_" in (whole := "".join(described)) and headers.METRIC_WITH_COUNT.search(whole):
                raise Refusal("one of its cells holds another row. Is a quotation mark not closed?")
        self._counts[metric], self._positions[metric] = counts, number

    def _read_counts(self, cells: list[str]) -> tuple[int, ...]:
        figures = self._figures(cells)[:-1]
        if all(figures) and (joined := "".join(figures)).isascii() and joined.isdigit() and max(map(len, figures)) < 10:
            counts = tuple(map(int, figures))
        elif self._is_text and all(figure.endswith(".000") for figure in figures):
            raise Refusal(f"{shown(figures[0])} could be in thousands or have decimals. Write plain digits")
        else:
            counts = tuple(values.count(figure, dots=self._is_text) if figure else 0 for figure in figures)
        for month, index in self._outside.items():
            if values.count(cells[index], dots=self._is_text):
                raise Refusal(headers.outside(month, self.collector.header))
        total = cells[self._total].strip() if self._total >= 0 else ""
        if total and total != str(added := sum(counts)) and values.count(total, dots=self._is_text) != added:
            raise Refusal(f"its Reporting_Period_Total is {total}, but its months add up to {added}")
        return counts

    def _cells(self, described: tuple[str, ...]) -> dict[str, str]:
        return {name: values.text(cell) for name, cell in zip(self.columns, described, strict=False) if cell}

    def _flush(self) -> None:
        if self._counts:
            try:
                self.collector.add(self._cells(self._current), self._counts, self._positions)
            except Refusal as refusal:
                raise Refusal(refusal.cause, f"row {min(self._positions.values())}") from None
            self._counts, self._positions = {}, {}


def _date_order(headings: list[str]) -> str:
    """For headings such as 01/02/2025: the one order in which no two name the same month."""
    fitting = []
    for order in dates.ORDERS:
        months = [found[0] for heading in headings if (found := values.month_and_day(heading, order))]
        if len(set(months)) == len(months):
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else ""
