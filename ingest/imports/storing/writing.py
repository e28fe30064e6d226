"""Writes a report's rows as imported usage."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

from django.db import connection, transaction

from ingest.imports.reading import Cells, Header, Report, Row
from ingest.imports.storing import entries
from reports.core.chunking import chunks
from reports.counter import columns as col
from reports.counter.countries import iso_code
from reports.counter.vocabulary import AI_METRICS, COMPONENT_METRICS, METRICS, TITLE_METRICS
from reports.models.imports import ImportedMonth, ImportedReport, ImportedUsage
from reports.usage.imported.coverage import STORED_ACCESS_TYPE

KEYS = (
    "imported_month_id", "reported_id", "reported_component_id", "data_type", "item_type", "yop", "access_type",
    "section_type", "access_method", "attributed", "country", "subdivision", "positions",
)  # fmt: skip
# One large transaction would lock SQLite for everyone.
_ROWS_A_TRANSACTION = 60_000
_MOST_ROWS_HELD = 5_000
_FIXED_BY_FILTERS = (*col.USE, "Parent_Data_Type", "Attributed", "Country_Code", "Subdivision_Code")

StoredRow = tuple[Any, ...]


def member_of(row: Row) -> str:
    return f"{row.customer_id}\t{row.institution_name}" if row.customer_id or row.institution_name else ""


def fixed_values(header: Header) -> dict[str, str]:
    """A filter with one value says as much as a column."""
    single = {name: values[0] for name, values in header.filters.items() if len(values) == 1}
    if (years := single.get("YOP")) and years[:4] == years[-4:]:
        single["YOP"] = years[:4]
    else:
        single.pop("YOP", None)
    return {name: single[name] for name in _FIXED_BY_FILTERS if name in single}


class Writer:
    def __init__(self, record: ImportedReport, report: Report, months: Sequence[ImportedMonth]) -> None:
        self._record, self._report = record, report
        self.metrics = [metric for metric in METRICS if metric in record.metrics]
        self._master = record.report_id[:2]
        self._fixed = fixed_values(report.header)
        self._none = (0,) * len(report.header.months)
        by_member: dict[str, dict[dt.date, int]] = defaultdict(dict)
        for month in months:
            for member in month.member.split("\n"):
                by_member[member][month.start] = month.pk
        # 0 stands for a month that is not imported.
        self._months = {
            member: [ids.get(start, 0) for start in report.header.months] for member, ids in by_member.items()
        }
        self._codes = lru_cache(maxsize=10_000)(self._attribute_codes)
        self.blanks: set[str] = set()
        self.used: set[int] = set()
        self.has_component_uniques = False

    def write(self) -> None:
        for rows in self.batches():
            _insert(self.metrics, rows)

    def batches(self) -> Iterator[list[StoredRow]]:
        """Rows of `KEYS` and then `metrics`, in the order of the index."""
        size = min(_MOST_ROWS_HELD, _ROWS_A_TRANSACTION // len(self._none) + 1)
        for rows in chunks(self._report.rows(), size):
            by_month: dict[int, list[StoredRow]] = defaultdict(list)
            subjects = self._subjects({row.item for row in rows})
            for row in rows:
                months = self._months[member_of(row)]
                for keys, columns in self._parts(row, *subjects[row.item]):
                    for month, counts in zip(months, zip(*columns, strict=True), strict=True):
                        if month and any(counts):
                            by_month[month].append((month, *keys, *counts))
            self.used.update(by_month)
            yield [row for month in sorted(by_month) for row in by_month[month]]

    def _subjects(self, items: set[Cells]) -> dict[Cells, tuple[int | None, int | None, str]]:
        """The ids of each one's entry and component, and its parent's Data_Type."""
        platform, syndicated = self._record.platform_id, bool(self._record.other_platform_id)
        found = {
            cells: entries.described(platform, self._master, cells, syndicated=syndicated) for cells in sorted(items)
        }
        entries.save(platform, [each for pair in found.values() for each in pair if each])
        return {
            cells: (own.pk if own else None, part.pk if part else None, dict(cells).get("Parent_Data_Type", ""))
            for cells, (own, part) in found.items()
        }

    def _parts(
        self, row: Row, entry: int | None, component: int | None, parent_type: str
    ) -> Iterator[tuple[StoredRow, list[Sequence[int]]]]:
        """AI usage has rows of its own, since its Access_Method is known whether or not the report gives it."""
        metrics = [metric for metric in row.counts if not component or metric in COMPONENT_METRICS]
        self.has_component_uniques |= len(metrics) < len(row.counts)
        for by_ai in (False, True):
            if own := {metric for metric in metrics if (metric in AI_METRICS) == by_ai}:
                codes = self._codes(row.attributes, parent_type, by_ai, own.issubset(TITLE_METRICS))
                columns = [row.counts[metric] if metric in own else self._none for metric in self.metrics]
                yield (entry, component, *codes, _positions(row, own)), columns

    def _attribute_codes(self, cells: Cells, parent_type: str, by_ai: bool, only_titles: bool) -> StoredRow:
        given = self._fixed | dict(cells) | ({"Access_Method": "Agent"} if by_ai else {})
        expected = col.without((*col.USE, "Attributed"), "YOP", "Section_Type" if only_titles else "")
        self.blanks.update(name for name in expected if name in self._record.columns and name not in given)
        data_type, is_item = given.get("Data_Type"), self._master == "IR"
        access_type = given.get("Access_Type", "")
        subdivision = given.get("Subdivision_Code", "").upper()
        values = {
            "data_type": parent_type or given.get("Parent_Data_Type") or data_type,
            "item_type": data_type if is_item else None,
            "yop": int(given.get("YOP", 1)) or 1 if "YOP" in self._record.columns else None,
            "access_type": STORED_ACCESS_TYPE.get(access_type, access_type),
            "section_type": None if only_titles else given.get("Section_Type"),
            "access_method": given.get("Access_Method"),
            "attributed": given["Attributed"] == "Yes" if "Attributed" in given else None,
            "country": iso_code(given.get("Country_Code") or subdivision[:2])
            or _country_code(given.get("Country_Name", "")),
            "subdivision": subdivision if _is_subdivision(subdivision) else None,
        }
        return tuple(_stored(name, value) for name, value in values.items())


def _stored(name: str, value: Any) -> Any:
    field: Any = ImportedUsage._meta.get_field(name)
    return field.get_prep_value(value if value in getattr(field, "names", [value]) else None)


def _is_subdivision(code: str) -> bool:
    country, _, rest = code.partition("-")
    return bool(iso_code(country)) and 0 < len(rest) < 4 and rest.isascii() and rest.isalnum()


@cache
def _country_code(name: str) -> str:
    if not name:
        return ""
    import pycountry  # Slow to import, and few reports name a country without its code.

    try:
        return pycountry.countries.lookup(name).alpha_2
    except LookupError:
        return ""


def _positions(row: Row, metrics: set[str]) -> str:
    """One number where all have the same, as in JSON."""
    numbers = {row.positions[metric] for metric in metrics}
    if len(numbers) == 1:
        return str(numbers.pop())
    return ",".join(str(row.positions[metric]) if metric in metrics else "" for metric in METRICS).rstrip(",")


def position_of(positions: str, metric: str) -> int:
    numbers = positions.split(",")
    return int(numbers[METRICS.index(metric)] if len(numbers) > 1 else positions)


def _insert(metrics: Sequence[str], rows: list[StoredRow]) -> None:
    """The ORM would take twenty times as long."""
    unused = [metric for metric in METRICS if metric not in metrics]
    names = [*KEYS, *(metric.lower() for metric in (*metrics, *unused))]
    target = f"{ImportedUsage._meta.db_table} ({', '.join(map(connection.ops.quote_name, names))})"
    with transaction.atomic(), connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            zeros = (0,) * len(unused)
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row + zeros)
        else:
            values = ["?"] * (len(KEYS) + len(metrics)) + ["0"] * len(unused)
            connection.connection.executemany(f"INSERT INTO {target} VALUES ({', '.join(values)})", rows)


def delete_rows(months: Sequence[int]) -> None:
    for month in months:
        chunk = ImportedUsage.objects.filter(imported_month=month).values("pk")[:_ROWS_A_TRANSACTION]
        while ImportedUsage.objects.filter(pk__in=chunk).delete()[0] == _ROWS_A_TRANSACTION:
            pass
