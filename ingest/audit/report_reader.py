"""Reads a report back from each format, as its recipient would."""

import functools
import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import openpyxl

FORMATS = {"json": "JSON", "tsv": "TSV", "xlsx": "Excel"}
# The columns that tell rows apart, in every format.
KEYS = (
    "Platform", "Database", "Title", "Item", "Parent_Data_Type", "Data_Type", "Section_Type", "YOP", "Access_Type",
    "Access_Method", "Metric_Type",
)  # fmt: skip

Row = tuple[Mapping[str, Any], int]  # Its values by column, and its total


@dataclass(frozen=True)
class Table:
    header: list[list[Any]]
    columns: list[str]
    body: list[list[Any]]

    def rows(self) -> list[Row]:
        records = (dict(zip(self.columns, cells, strict=False)) for cells in self.body)
        return [(record, int(record["Reporting_Period_Total"])) for record in records]


def read_rows(file_format: str, content: bytes) -> list[Row]:
    return list(_json_rows(json.loads(content))) if file_format == "json" else read_table(file_format, content).rows()


@functools.lru_cache(maxsize=32)  # Several checks read one file, and reading Excel is slow.
def read_table(file_format: str, content: bytes) -> Table:
    cells: list[list[Any]]
    if file_format == "tsv":
        cells = [list(line.split("\t")) for line in content.decode("utf-8-sig").splitlines()]
    else:
        sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True).worksheets[0]
        cells = [["" if value is None else value for value in row] for row in sheet.iter_rows(values_only=True)]
    gap = next(number for number, row in enumerate(cells) if not any(row))
    return Table(cells[:gap], cells[gap + 1], cells[gap + 2 :])


def _json_rows(report: Mapping[str, Any]) -> Iterator[Row]:
    for entry in report["Report_Items"]:
        if "Items" in entry:  # Release 5.1 groups an Item Report by parent.
            for item in entry["Items"]:
                yield from _item_rows({**item, "Parent_Data_Type": entry.get("Data_Type", "")})
        else:
            yield from _item_rows({**entry, "Parent_Data_Type": entry.get("Item_Parent", {}).get("Data_Type", "")})


def _item_rows(item: Mapping[str, Any]) -> Iterator[Row]:
    for attributes in item.get("Attribute_Performance", []):
        for metric, months in attributes["Performance"].items():
            yield {**item, **attributes, "Metric_Type": metric}, sum(months.values())
    for period in item.get("Performance", []):  # Release 5
        for instance in period["Instance"]:
            yield {**item, "Metric_Type": instance["Metric_Type"]}, instance["Count"]


def select(rows: Iterable[Row], where: Mapping[str, str]) -> list[Row]:
    """A value in `where` may list several, separated by |."""
    allowed = {column: values.split("|") for column, values in where.items()}
    return [row for row in rows if all(str(row[0].get(column)) in values for column, values in allowed.items())]


def totals(rows: Iterable[Row], columns: Sequence[str]) -> Counter[tuple[str, ...]]:
    """By metric, and by those of `columns` that tell rows apart."""
    keys = [key for key in KEYS if key in columns or key == "Metric_Type"]
    found: Counter[tuple[str, ...]] = Counter()
    for values, count in rows:
        found[tuple(str(values.get(key, "")) for key in keys)] += count
    return found
