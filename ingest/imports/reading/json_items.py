"""The report items of both releases' JSON, as the cells that a table would have."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ingest.imports.reading import headers, values
from ingest.imports.reading.collecting import ADDED_UP, Collector
from ingest.imports.reading.json_loading import Json, StreamedItems
from ingest.imports.reading.records import Refusal
from ingest.imports.reading.values import key
from reports.core.errors import shown

Counts = dict[str, Sequence[int]]

# Lists of Type and Value in Release 5, each of which is a column.
_TYPED = ("itemid", "itemdates", "itemattributes")
_NESTED = ("attributeperformance", "performance", "items", "itemparent", "itemcomponent", "components")


def fields(value: Any) -> Json:
    """An object's values by their `key`."""
    if not isinstance(value, dict):
        raise Refusal(f"{shown(value)} stands where a JSON object should")
    found = {key(name): each for name, each in value.items()}
    if len(found) < len(value) and any(found[key(name)] != each for name, each in value.items()):
        raise Refusal("an object in its JSON has one name twice, in different spellings")
    return found


def listed(value: Any) -> Iterable[Any]:
    """Some servers leave out the brackets around a single element."""
    if isinstance(value, list | Iterator | StreamedItems):
        return value
    return () if value in (None, "", {}) else (value,)


def identifiers(value: Any) -> list[str]:
    """Of an institution or a publisher."""
    return [values.identifier(kind, each) for kind, each in _typed(value)]


def _typed(value: Any) -> Iterator[tuple[str, str]]:
    """Types with their values, in either release's shape."""
    for each in listed(value):
        if not isinstance(each, dict):
            pairs: Iterable[tuple[Any, Any]] = [("", each)]
        elif "value" in (found := fields(each)) or "type" in found:
            pairs = [(found.get("type", found.get("name")), found.get("value"))]
        else:
            pairs = each.items()
        for kind, texts in pairs:
            yield from ((values.text(kind), text) for text in map(values.text, listed(texts)) if text)


def _authors(value: Any) -> Iterator[str]:
    for each in listed(value):
        found = fields(each) if isinstance(each, dict) else {"name": each}
        if (name := values.text(found.get("name"))) and key(values.text(found.get("type"))) in ("", "author"):
            ids = [values.identifier(kind, values.text(found.get(kind))) for kind in ("orcid", "isni")]
            known = next(filter(None, [*ids, values.text(found.get("identifier"))]), "")
            yield f"{name} ({known})" if known else name


def _cells(about: Json) -> dict[str, str]:
    """Of an object, without the objects within it."""
    cells: dict[str, str] = {}
    for spelled, value in about.items():
        name = key(spelled)
        if name in _NESTED or value is None:
            continue
        if name in _TYPED:
            for kind, text in _typed(value):
                cells.setdefault(values.COLUMN_OF.get(key(kind or "Proprietary"), kind), text)
        elif name == "publisherid":
            cells["Publisher_ID"] = "; ".join(identifiers(value))
        elif name in ("authors", "itemcontributors"):
            cells["Authors"] = "; ".join(_authors(value))
        elif column := "Item" if name == "itemname" else values.COLUMN_OF.get(name):
            cells[column] = values.text(value)
        else:
            cells[spelled] = str(value)
    return {name: text for name, text in cells.items() if text}


class ItemReader:
    def __init__(self, collector: Collector) -> None:
        self._collector, self._header = collector, collector.header
        self._names = [f"{month:%Y-%m}" for month in self._header.months]
        self._known = set(self._names)
        self._indexes = {month: index for index, month in enumerate(self._header.months)}
        self._periods: dict[tuple[str, str], int | str] = {}
        self._only_totals = headers.has_only_totals(self._header)
        self._is_view = "_" in self._header.report_id
        self._position = 1

    def read(self, items: Any) -> None:
        """Items are numbered through the report, also where they are within parents."""
        try:
            for each in listed(items):
                found = fields(each)
                parent = self._related(each, "Parent_") if "items" in found else {}
                for item in listed(found["items"]) if "items" in found else (each,):
                    self._item(item, parent)
                    self._position += 1
        except Refusal as refusal:
            refusal.place = f"item {self._position}"
            raise

    def _related(self, about: Json, prefix: str) -> dict[str, str]:
        """A parent or a component, of which JSON may say more than a table does."""
        cells = {prefix + ("Title" if name == "Item" else name): text for name, text in _cells(about).items()}
        return {name: text for name, text in cells.items() if name in self._collector.possible}

    def _item(self, item: Any, parent: dict[str, str]) -> None:
        found = fields(item)
        cells = parent | _cells(item)
        parents = list(listed(found.get("itemparent")))
        if len(parents) > 1:
            self._collector.note("Of an item's several parents, only the first is kept", self._position)
        if parents and fields(parents[0]):
            cells |= self._related(parents[0], "Parent_")
        if self._collector.subject not in cells and (other := {"Database", "Title", "Item"}.intersection(cells)):
            raise Refusal(
                f"it has {min(other)} but no {self._collector.subject}, so it is not of {self._header.report_id}"
            )
        self._usage(found, cells)

    def _usage(self, found: Json, cells: dict[str, str], prefix: str = "") -> None:
        """Of an item or a component, or of one of their groups of attributes."""
        if found.get("performance") and found.get("attributeperformance"):
            raise Refusal("it has both Performance and Attribute_Performance, of which one may repeat the other")
        if found.get("performance"):
            counts = self._counts(found["performance"])
            self._collector.add(cells, counts, dict.fromkeys(counts, self._position))
        for group in listed(found.get("attributeperformance")):
            inner = fields(group)
            self._usage(inner, cells | (self._related(group, prefix) if prefix else _cells(group)), prefix)
        for component in (*listed(found.get("components")), *listed(found.get("itemcomponent"))):
            inner, about = fields(component), self._related(component, "Component_")
            if self._is_view or not about.keys() - {"Component_Data_Type"}:
                where = "in a Standard View" if self._is_view else "without a name or identifier"
                self._collector.note(f"A component {where} is left out", self._position)
            else:
                self._usage(inner, cells | about, "Component_")
        if found.keys().isdisjoint(("performance", "attributeperformance", "components", "itemcomponent")):
            if "code" in found and "message" in found:
                raise Refusal(f"it is no report item, but the exception {shown(found['code'])}")
            self._refuse_misplaced(found, "Performance")
            self._collector.note("An item has no Performance, and so no usage", self._position)

    def _refuse_misplaced(self, found: Json, expected: str) -> None:
        """Its usage would be taken for none."""
        words = re.findall(r"\w+", str(list(found.items())))
        if any(key(word) in headers.METRICS for word in words):
            raise Refusal(f"it has metrics, but not under {expected}")

    def _counts(self, performance: Any) -> Counts:
        older = not isinstance(performance, dict) or "instance" in fields(performance)
        if older != (self._header.release == "5"):
            raise Refusal(
                f"its Performance is in the form of Release {'5' if older else '5.1'}, "
                f"but its header says {self._header.release}"
            )
        if older:
            return self._by_period(performance)
        if self._only_totals:
            raise Refusal(headers.NO_MONTHS)
        metrics = ((self._collector.metric(name, self._position), months) for name, months in performance.items())
        return {metric: self._by_month(months) for metric, months in metrics if metric and months}

    def _by_month(self, months: Any) -> Sequence[int]:
        """Release 5.1. The usual case takes no step of Python for each month."""
        if not isinstance(months, dict):
            raise Refusal(headers.NO_MONTHS)
        if self._known.issuperset(months) and set(map(type, months.values())) == {int}:
            counts = tuple(map(months.get, self._names, itertools.repeat(0)))
            if min(counts) >= 0 and max(counts) <= values.LARGEST_COUNT:
                return counts
        found: dict[int, int] = {}
        for name, count in months.items():
            self._put(found, self._month(name, name), count)
        return self._in_order(found)

    def _by_period(self, performance: Any) -> Counts:
        """Release 5."""
        found: dict[str, dict[int, int]] = {}
        for each in map(fields, listed(performance)):
            period = fields(each.get("period") or {})
            month = self._month(str(period.get("begindate", "")), str(period.get("enddate", "")))
            if "instance" not in each:
                self._refuse_misplaced(each, "Instance")
                self._collector.note("A Performance has no Instance, and so no usage", self._position)
            for instance in map(fields, listed(each.get("instance"))):
                if metric := self._collector.metric(str(instance.get("metrictype") or ""), self._position):
                    if "count" not in instance:
                        raise Refusal(f"its {metric} has no Count")
                    self._put(found.setdefault(metric, {}), month, instance["count"])
        return {metric: self._in_order(counts) for metric, counts in found.items()}

    def _month(self, begin: str, end: str) -> int | str:
        """The index of a period's month, or else why usage in that period is refused."""
        if (begin, end) not in self._periods:
            self._periods[begin, end] = self._find_month(begin, end)
        return self._periods[begin, end]

    def _find_month(self, begin: str, end: str) -> int | str:
        first, last = values.month_and_day(begin.strip()), values.month_and_day(end.strip())
        if not first or not last:
            return f"{shown(end if first else begin)} is not a month or a date"
        if first[0] != last[0]:
            return f"its period {begin} to {end} is not one month. Ask for the report again, with monthly details"
        if first[0] not in self._indexes:
            return headers.outside(first[0], self._header)
        if begin != end and ((first[1] or 1) > 1 or values.ends_early(*last)):
            self._collector.lacking[first[0]] = f"it has usage for only part of it, {begin} to {end}"
        return self._indexes[first[0]]

    def _put(self, found: dict[int, int], month: int | str, value: Any) -> None:
        count = value if type(value) is int and 0 <= value <= values.LARGEST_COUNT else values.count(value)
        if not count:
            if value in (None, ""):
                self._collector.note("A count without a value is taken for 0", self._position)
            return
        if isinstance(month, str):
            raise Refusal(month)
        if month in found:
            self._collector.note(ADDED_UP, self._position)
            count = values.count(count + found[month])
        found[month] = count

    def _in_order(self, found: dict[int, int]) -> Sequence[int]:
        return tuple(map(found.get, range(len(self._names)), itertools.repeat(0)))
