"""Finds the reports in a JSON document, however it is wrapped, and reads their headers."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ingest.imports.reading import exceptions, headers, json_loading, values
from ingest.imports.reading.collecting import Collector
from ingest.imports.reading.json_items import ItemReader, fields, identifiers, listed
from ingest.imports.reading.json_loading import Json
from ingest.imports.reading.records import NoReport, Refusal, Report, ReportedException
from reports.core.tables import text

_MOST_WRAPPERS = 6
_TEXTS = (
    "release", "reportid", "reportname", "institutionname", "customerid", "created", "createdby", "registryrecord",
)  # fmt: skip
_LOOSE_FILTERS = ["begindate", "enddate", "metrictypes", "metrictype"]
_NEXT_PAGE = ("next", "nextpage", "nextpagetoken", "nextpageurl", "nexturl", "nextlink", "nextcursor")
_EXCEPTIONS = ("exceptions", "exception", "errors", "error")


def read_json(path: Path, folder: Path) -> list[Report]:
    objects = list(_objects(json_loading.load(path)))
    if objects and ("openapi" in objects[0] or "swagger" in objects[0]):
        raise Refusal("it describes an API, and is no COUNTER report")
    found = [each for each in objects if _is_report(each)]
    if not found:
        if reported := _exceptions(objects):
            raise NoReport(reported)
        if any("reportresponse" in each or "itemperformance" in each for each in objects):
            raise Refusal(headers.RELEASE_4)
        raise Refusal("it is no COUNTER report: its JSON has no Report_Header")
    if any(_header(each).get(name) for each in objects for name in _NEXT_PAGE):
        raise Refusal("it is one page of a longer report. Ask for the whole report, or for fewer months")
    # A server may put exceptions beside a report, or around it.
    beside = _exceptions([each for each in objects if not _is_report(each)])
    reports = []
    for number, report in enumerate(found, 1):
        part = f"report {number}" if len(found) > 1 else ""
        try:
            reports.append(_report(report, beside, folder, part))
        except Refusal as refusal:
            refusal.place = ", ".join(filter(None, (part, refusal.place)))
            raise
    return reports


def exceptions_in(body: bytes) -> list[ReportedException]:
    """Those in a server's answer, whether or not it has a report too."""
    if len(body) > json_loading.LARGEST_LOADED:
        return []
    try:
        source = body.decode(text.encoding_of(body), "replace").lstrip("\ufeff")
        return _exceptions(list(_objects(json_loading.parse(source))))
    except (Refusal, RecursionError):
        return []


def _objects(value: Any, depth: int = 0) -> Iterator[Json]:
    """Each object down to the reports, with its names as keys. A document may be within a string."""
    if depth > _MOST_WRAPPERS:
        return
    if isinstance(value, str) and value.lstrip().startswith(("{", "[", '"')):
        inner = None
        with suppress(Refusal):
            inner = json_loading.parse(value)
        yield from _objects(inner, depth + 1)
    elif isinstance(value, list):
        for each in value:
            yield from _objects(each, depth + 1)
    elif isinstance(value, dict):
        yield (found := fields(value))
        if not _is_report(found):
            yield from _objects(list(found.values()), depth)


def _is_report(found: Json) -> bool:
    return "reportheader" in found or "reportitems" in found or ("reportid" in found and "reportfilters" in found)


def _header(report: Json) -> Json:
    """Some servers put part of the header, or all of it, beside the items."""
    header = report.get("reportheader")
    return report | (fields(header) if isinstance(header, dict) else {})


def _exceptions(objects: list[Json]) -> list[ReportedException]:
    found = []
    for each in objects:
        if _is_report(each):
            for holder in (each, _header(each)):
                found += exceptions.from_json([holder.get(name) for name in _EXCEPTIONS])
        else:
            texts = [each[name] for name in _EXCEPTIONS if isinstance(each.get(name), str)]
            naked = {name: each[name] for name in ("code", "number", "message", "data") if name in each}
            # A wrapper's own code, such as 200, is none of COUNTER's.
            found += [one for one in exceptions.from_json([naked, *texts]) if one.code >= 1000]
    return list(dict.fromkeys(found))


def _report(report: Json, beside: list[ReportedException], folder: Path, part: str) -> Report:
    header, items = _header(report), report.get("reportitems")
    reported = list(dict.fromkeys([*_exceptions([report]), *beside]))
    if not items and exceptions.has_error(reported):
        raise NoReport(reported)
    try:
        checked = headers.check(_stated(header, reported))
        if items is None and not any(each.code in exceptions.ABOUT_MONTHS for each in reported):
            raise Refusal("it has a header, but no Report_Items")
    except Refusal:
        if not items and reported:
            raise NoReport(reported) from None
        raise
    collector = Collector(checked, "item", folder)
    ItemReader(collector).read(items)
    return collector.report(part=part)


def _stated(header: Json, reported: list[ReportedException]) -> headers.Stated:
    pairs = [(name, values.text(header[name])) for name in _LOOSE_FILTERS if name in header]
    for name in ("reportfilters", "filters", "reportattributes", "reportingperiod"):
        pairs += _pairs(header.get(name))
    texts = {name: values.text(header.get(name)) for name in _TEXTS}
    return headers.Stated(texts, identifiers(header.get("institutionid")), pairs, reported)


def _pairs(value: Any) -> Iterator[tuple[str, str]]:
    """Release 5 has a list of Name and Value, and Release 5.1 one object."""
    for each in listed(value):
        if not isinstance(each, dict):
            yield from headers.pairs_in(values.text(each))
            continue
        found = fields(each)
        for name, texts in [(values.text(found["name"]), found.get("value"))] if "name" in found else each.items():
            yield values.text(name), "|".join(map(values.text, listed(texts)))
