"""Takes the rows that a format's reader finds, checks them against their header, and makes the report."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ingest.imports.reading import availability, exceptions, headers, values
from ingest.imports.reading.records import Cells, NoReport, Refusal, Report, ReportedException, Row
from ingest.imports.reading.spool import Spool
from ingest.imports.reading.values import ATTRIBUTES, CUSTOMER, DESCRIPTIONS, key
from reports.core.errors import shown
from reports.core.periods import add_months
from reports.core.tables import ABSENT
from reports.counter import columns as col

MOST_WARNINGS = 50
ADDED_UP = "Several figures for the same content, metric and month are added up"
AFTER_ERROR = "the report has an error, and no usage for it"
SUBJECTS = {"PR": "Platform", "DR": "Database", "TR": "Title", "IR": "Item"}
_NAMES = (*SUBJECTS.values(), "Parent_Title", "Component_Title")
# A report that has one of these has it in every row. So one that only claims it does not have it.
_IN_EVERY_ROW = ("Data_Type", "Access_Type", "Access_Method", "YOP", *CUSTOMER)
_TOTAL = re.compile(
    r"totals?\W+(?:for |of )?all\b.*|all (?:titles|journals|books|items)|(?:grand |sub|report )?totals?:?", re.I
)
_PERHAPS_TOTAL = re.compile(r"\b(?:totals?|sum|summe|gesamt|overall)\b|^all\b", re.I)
_MOST_SUSPECTS = 100
_ROUNDED = re.compile(r"9[.,]\d+E\+12", re.I)


class Collector:
    def __init__(self, checked: headers.Checked, position_name: str, folder: Path) -> None:
        self.header, self.lacking = checked.header, checked.lacking
        self._checked, self._position_name = checked, position_name
        self._definition, master = checked.definition, checked.master
        self.subject = SUBJECTS[master.id]
        related = (*col.PARENT, *col.COMPONENT) if master.id == "IR" else ()
        self.possible = {*master.columns, *master.attributes, *values.SUBDIVISION, *related}
        self._descriptions = [name for name in DESCRIPTIONS if name in self.possible]
        self._attributes = [name for name in ATTRIBUTES if name in self.possible]
        self._listed = headers.LISTED[self.header.release]
        self._metrics = self._definition.preset.get("Metric_Type") or master.filters["Metric_Type"]
        self._filters = dict(self.header.filters)
        self._spool = Spool(folder)
        self._held: Counter[str] = Counter()
        self._identities: set[int] = set()
        self._repeated: set[int] = set()
        self._perhaps_totals: list[Row] = []
        # Each warning's first position, and how often it was given.
        self._noted: dict[str, list[int]] = {}

    def note(self, warning: str, position: int) -> None:
        if warning in self._noted or len(self._noted) < MOST_WARNINGS:
            self._noted.setdefault(warning, [position, 0])[1] += 1

    def metric(self, spelled: str, position: int) -> str | None:
        """Its proper name, or None for one that is left out."""
        metric = headers.METRICS.get(key(spelled))
        if metric in self._metrics:
            return metric
        if metric:
            self.note(f"{metric} is no metric of {self._definition.id}, and is left out", position)
        elif ":" in spelled:
            self.note(f"The provider's own metric {shown(spelled)} is left out", position)
        elif _TOTAL.fullmatch(spelled):
            self.note("A total of other rows is left out", position)
        else:
            raise Refusal(f"{shown(spelled)} is no Metric_Type of COUNTER's" if spelled else "it has no Metric_Type")
        return None

    def is_total(self, cells: Mapping[str, str]) -> bool:
        """A journal can be called Total, but then it has an identifier or a publisher."""
        name = cells.get(self.subject, "")
        if not _TOTAL.fullmatch(name) or any(map(cells.get, col.IDENTIFIERS)):
            return False
        if name.lower().startswith("all "):
            return self.subject != "Database"  # A collection may well be called All Journals.
        return " " in name or not cells.get("Publisher")

    def add(self, cells: Mapping[str, str], counts: dict[str, Sequence[int]], positions: dict[str, int]) -> None:
        """`cells` may have other columns too, which tell rows apart but are not kept."""
        counts = {metric: each for metric, each in counts.items() if any(each)}
        if not counts:
            return
        position = min(positions.values())
        if self.is_total(cells):
            self.note("A total of other rows is left out", position)
            return
        if rounded := [name for name in ("ISBN", "Parent_ISBN") if _ROUNDED.fullmatch(cells.get(name, ""))]:
            self.note("An ISBN that a spreadsheet has rounded is left out", position)
            cells = {name: value for name, value in cells.items() if name not in rounded}
        item, attributes = self._cells(cells, self._descriptions), self._cells(cells, self._attributes)
        kept = dict(item + attributes)
        if not item and self.subject != "Platform":
            raise Refusal(f"it has figures, but no {self.subject} and nothing else that says what was used")
        if not self._passes_filters(kept, position):
            return
        others = sorted((name, value) for name, value in cells.items() if value and name not in self.possible)
        for name, _ in others:
            self.note(f"{shown(name)} is no column of {self._checked.master.id}, and is left out", position)
        customer = cells.get("Customer_ID", ""), cells.get("Institution_Name", "")
        self._held.update([*kept, *filter(cells.get, CUSTOMER), *(() if any(customer) else ("no customer",))])
        identity = hash((item, attributes, customer, *others))
        (self._repeated if identity in self._identities else self._identities).add(identity)
        self._spool.add(identity, row := Row(item, attributes, counts, positions, *customer))
        if self.subject in ("Title", "Item") and not any(map(kept.get, col.IDENTIFIERS)):
            if not (name := kept.get(self.subject, "")):
                self.note(f"A row has no {self.subject} and no identifier, so its usage has no name", position)
            elif _PERHAPS_TOTAL.search(name) and len(self._perhaps_totals) < _MOST_SUSPECTS:
                self._perhaps_totals.append(row)

    def _cells(self, cells: Mapping[str, str], names: list[str]) -> Cells:
        return tuple(
            (name, self._value(name, value))
            for name in names
            if (value := cells.get(name)) and (value not in ABSENT or name in _NAMES)
        )

    def _value(self, name: str, value: str) -> str:
        if name == "YOP":
            return _year(value)
        if name not in self._listed:
            return value
        if known := self._listed[name].get(key(value)):
            return known
        raise Refusal(f"{shown(value)} is no {name} of Release {self.header.release}")

    def _passes_filters(self, cells: Mapping[str, str], position: int) -> bool:
        for name, allowed in self._filters.items():
            value = cells.get(name)
            if not value or (name not in self._listed and name != "YOP") or _is_among(value, allowed):
                continue
            if name in self._definition.preset:
                self.note(
                    f"Usage of {name} {value} does not belong in {self._definition.id}, and is left out", position
                )
                return False
            self.note(f"It has usage of {name} {value}, which its own filter leaves out. The usage is kept", position)
            self._filters[name] = (*allowed, value)
        return True

    def report(self, columns: Collection[str] | None = None, part: str = "") -> Report:
        """`columns` are a table's headings. JSON has none, and leaves out what is blank."""
        header, totals = self.header, self._spool.totals()
        if not totals and exceptions.has_error(header.exceptions):
            raise NoReport(header.exceptions)
        self._check_repeats()
        self._check_totals(totals)
        warnings = list(self._checked.warnings)
        used = {month for n, month in enumerate(header.months) if any(each[n] for each in totals.values())}
        reported = [
            replace(each, months=availability.months_of(each, header.months, used)) for each in header.exceptions
        ]
        warnings += [f"It has the exception {each}." for each in reported if used or each.code != 3030]
        created = header.created
        if created and availability.is_placeholder(created, header.months, used):
            warnings.append(f"Its Created, {created:%Y-%m-%d}, is earlier than its usage allows, and is ignored.")
            created = None
        withheld = self._withheld(reported, created, used)
        if unnamed := [metric for metric in totals if header.metric_types and metric not in header.metric_types]:
            warnings.append(f"It has {', '.join(unnamed)}, which its Metric_Types leave out. The usage is kept.")
        held = self._columns(columns)
        self._check_blanks(held, warnings)
        for warning, (position, times) in self._noted.items():
            more = f" and {times - 1:,} more" if times > 1 else ""
            warnings.append(f"{warning} ({self._position_name} {position}{more}).")
        header = replace(
            header, withheld=withheld, columns=held, created=created, filters=self._filters,
            metric_types=(*header.metric_types, *unnamed), exceptions=tuple(reported),
        )  # fmt: skip
        return Report(header, self._spool.rows, len(self._spool), totals, self._position_name, part, tuple(warnings))

    def _withheld(
        self, reported: list[ReportedException], created: dt.datetime | None, used: set[dt.date]
    ) -> dict[dt.date, str]:
        months, withheld = self.header.months, dict(self.lacking)
        if self._checked.may_end_sooner and len(months) > 1 and months[-1] not in used:
            withheld[months[-1]] = "the report ends on its first day"
        if exceptions.has_error(reported):
            withheld |= {month: AFTER_ERROR for month in months if month not in used}
        today = dt.datetime.now(dt.UTC).date()
        made = min(created.date(), today) if created else today
        withheld |= {
            month: "it had not ended when the report was made" for month in months if made < add_months(month, 1)
        }
        for each in reported:
            if each.code != 3040:
                said = {3031: "not ready", 3032: "no longer available"}.get(each.code, "a preview")
                withheld |= dict.fromkeys(each.months, f"the report calls it {said}")
        return dict(sorted(withheld.items()))

    def _columns(self, headings: Collection[str] | None) -> tuple[str, ...]:
        claimed = set(self._claimed() if headings is None else headings)
        if self._spool:
            claimed = claimed.difference(_IN_EVERY_ROW).union(self._held)
        return tuple(name for name in values.COLUMNS if name in claimed and name in self.possible)

    def _claimed(self) -> list[str]:
        header = self.header
        claimed = [*self._definition.columns, *header.attributes.get("Attributes_To_Show", ())]
        for switch, group in (("Include_Parent_Details", col.PARENT), ("Include_Component_Details", col.COMPONENT)):
            if not self._definition.is_view and (headers.is_on(header, switch) or any(map(self._held.get, group))):
                claimed += group
        return claimed

    def _check_blanks(self, columns: Collection[str], warnings: list[str]) -> None:
        if self._held["no customer"] and any(name in columns for name in CUSTOMER):
            row = next(row for row in self._spool.rows() if not row.customer_id and not row.institution_name)
            raise Refusal("it names no customer, though others do", self._place(min(row.positions.values())))
        for name in ("Data_Type", "Access_Type", "Access_Method"):
            if name in columns and (blank := len(self._spool) - self._held[name]):
                warnings.append(f"{name} is blank in {blank:,} of its rows, which no filter on {name} will find.")

    def _check_totals(self, totals: Mapping[str, Sequence[int]]) -> None:
        """Where its name alone does not show a row to be the total, its figures do."""
        for row in self._perhaps_totals if len(self._spool) > 2 else ():
            if all([2 * count for count in counts] == list(totals[metric]) for metric, counts in row.counts.items()):
                raise Refusal(
                    f"{shown(dict(row.item)[self.subject])} seems to be the total of the other rows. "
                    "Remove it if so, or else give it an identifier",
                    self._place(min(row.positions.values())),
                )

    def _check_repeats(self) -> None:
        """The same thing may come twice with different months or metrics. Two figures for one cell are in doubt."""
        if not self._repeated:
            return
        # For each identity and metric: its first position, its months with usage as bits, and its counts' hashes.
        seen: dict[tuple[int, str], tuple[int, int, tuple[int, ...]]] = {}
        for identity, row in self._spool.with_identities():
            for metric, counts in row.counts.items() if identity in self._repeated else ():
                position, months, figures = (
                    row.positions[metric],
                    int.from_bytes(bytes(map(bool, counts))),
                    hash(counts),
                )
                first, earlier, all_figures = seen.get((identity, metric), (position, 0, ()))
                if figures in all_figures and any(name in col.IDENTIFIERS for name, _ in row.item):
                    raise Refusal(
                        f"it repeats {self._place(first)}, with the same {metric}. "
                        "Remove it if it is a copy, or else add the two up",
                        self._place(position),
                    )
                if months & earlier:
                    self.note(ADDED_UP, position)
                seen[identity, metric] = first, months | earlier, (*all_figures[-20:], figures)

    def _place(self, position: int) -> str:
        return f"{self._position_name} {position}"


def _year(text: str) -> str:
    if text.lower() in ("unknown", "0", "0000", "1"):  # A spreadsheet makes 1 of 0001.
        return "0001"
    if match := re.fullmatch(r"(\d{4})(?:\.0)?", text, re.ASCII):
        return match[1]
    raise Refusal(f"{shown(text)} is no YOP, which is a year of four digits")


def _is_among(value: str, allowed: Sequence[str]) -> bool:
    """Years may be given as ranges."""
    return value in allowed or (value.isdigit() and any(each[:4] <= value <= each[-4:] for each in allowed))
