"""Checks what a header states, whatever its format, and puts it into the Code's own terms."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from ingest.imports.reading import values
from ingest.imports.reading.records import Header, Refusal, ReportedException
from ingest.imports.reading.values import by_key, key
from reports.core.errors import UserError, shown
from reports.core.periods import months_between, spans_of_months
from reports.core.tables import ABSENT, dates
from reports.counter import vocabulary as v
from reports.counter.definitions import Definition, Release, Values
from reports.counter.releases import RELEASES

MOST_MONTHS = 240
# In a text, the sign of a row that was not split into its cells.
METRIC_WITH_COUNT = re.compile(rf"(?:{'|'.join(v.METRICS)})[\W]+\d", re.IGNORECASE)
RELEASE_4 = "it is a report of COUNTER Release 4, whose metrics are not those of Releases 5 and 5.1"
NO_MONTHS = "it has totals without months. Ask for the report again, with monthly details"

METRICS = by_key(v.METRICS) | {"nolicence": "No_License"}
_DATA_TYPES = by_key((*v.DATA_TYPES, "Database", "Repository_Item"))
_SHARED = {
    "Data_Type": _DATA_TYPES,
    "Parent_Data_Type": _DATA_TYPES,
    "Component_Data_Type": _DATA_TYPES,
    "Section_Type": by_key(v.SECTION_TYPES),
    "Access_Method": by_key(v.ACCESS_METHODS),
    "Attributed": {"yes": "Yes", "no": "No", "true": "Yes", "false": "No"},
}
# For each release, the columns whose values the Code lists.
LISTED = {
    "5.1": _SHARED | {"Access_Type": by_key(v.ACCESS_TYPES)},
    "5": _SHARED | {"Access_Type": by_key(v.R5_ACCESS_TYPES)},
}
_NAMES = values.COLUMN_OF | by_key(
    (
        "Begin_Date", "End_Date", "Metric_Type", "Item_ID", "Author", "Item_Contributor", "Attributes_To_Show",
        "Include_Parent_Details", "Include_Component_Details", "Exclude_Monthly_Details", "Granularity",
    )
) | {"startdate": "Begin_Date"}  # fmt: skip
_NAMES |= {f"{key(name)}s": name for name in ("Metric_Type", *_SHARED, "Access_Type", "YOP", "Database")}
# Filters that choose content by one of its identifiers.
_BY_ID = ("issn", "printissn", "onlineissn", "isbn", "doi", "proprietaryid")
_MORE_FILTERS = ("Platform", "Item_ID", "Database", "Author", "Item_Contributor", "Parent_Data_Type")
_PAIR = re.compile(
    r"(?:^|[;,&|])\s*([^\W\d]\w*(?: \w+){0,2})\s?=|\s(\w+(?: [A-Z]\w+)*)\s?="
    r"|(?:^|[;,&])\s*((?i:(?:data|section|access|metric)[_ ]types?|access[_ ]method|yop|(?:begin|end)[_ ]date))\s?:"
)
_SETTINGS = (
    "Attributes_To_Show", "Include_Parent_Details", "Include_Component_Details", "Exclude_Monthly_Details",
    "Granularity",
)  # fmt: skip
# Some servers repeat the whole request among its filters.
_NO_FILTERS = ("customerid", "requestorid", "apikey", "reportid", "release", "format")


@dataclass
class Stated:
    """A header as it is written."""

    # The elements that are plain text, by their `key`.
    texts: Mapping[str, str]
    institution_ids: list[str]
    # The filters and attributes, with the dates and Metric_Type. Providers do not keep them apart.
    pairs: list[tuple[str, str]]
    exceptions: list[ReportedException]
    warnings: list[str] = field(default_factory=list)


@dataclass
class Checked:
    """A header, before its rows have shown which of its claims hold."""

    header: Header
    definition: Definition
    master: Definition
    # The months for which the report has no whole figures, with the cause.
    lacking: dict[dt.date, str]
    # An End_Date on the 1st names the last month, or else the first day after the period.
    may_end_sooner: bool
    warnings: list[str]


def check(stated: Stated, columns_months: Iterable[dt.date] = ()) -> Checked:
    """A table's month columns give the period if its header does not."""
    texts, warnings = stated.texts, list(stated.warnings)
    release = _release(texts.get("release", ""))
    definition = _definition(release, texts.get("reportid", ""), texts.get("reportname", ""))
    master = release.reports[definition.master]
    pairs = _pairs(stated.pairs)
    (first, first_day), (last, last_day) = _period(pairs, sorted(columns_months))
    lacking = {last: "the report ends within it"} if values.ends_early(last, last_day) else {}
    if first_day and first_day > 1:
        lacking[first] = "the report begins within it"
    attributes = {name: _spelled(pairs.pop(name)) for name in _SETTINGS if name in pairs}
    filters = _filters(pairs, release, definition, master, warnings)
    header = Header(
        release.number,
        definition.id,
        tuple(months_between(first, last)),
        institution_name=texts.get("institutionname", ""),
        institution_ids=tuple(dict.fromkeys(filter(None, stated.institution_ids))),
        customer_id=texts.get("customerid", ""),
        created=_created(texts.get("created", ""), warnings),
        created_by=texts.get("createdby", ""),
        registry_record=texts.get("registryrecord", ""),
        metric_types=filters.pop("Metric_Type", ()),
        filters=filters,
        attributes=attributes,
        exceptions=tuple(stated.exceptions),
    )
    return Checked(header, definition, master, lacking, last_day == 1, warnings)


def is_on(header: Header, switch: str) -> bool:
    return header.attributes.get(switch) == ("True",)


def has_only_totals(header: Header) -> bool:
    totals = is_on(header, "Exclude_Monthly_Details") or header.attributes.get("Granularity") == ("Totals",)
    return totals and len(header.months) > 1


def _release(text: str) -> Release:
    match = re.fullmatch(r"(?:counter|release|cop|r|v|\s)*(\d)(?:[.,]?(\d)(?:\.\d+)*)?", text.lower(), re.ASCII)
    if match and match[1] in "34":
        raise Refusal(RELEASE_4)
    if not match or match[1] != "5" or match[2] not in (None, "0", "1"):
        raise Refusal(f"its Release is {shown(text)}, not 5.1 or 5" if text else "its header has no Release")
    return RELEASES["5.1" if match[2] == "1" else "5"]


def _definition(release: Release, report_id: str, name: str) -> Definition:
    named = {key(each.name): each.id for other in RELEASES.values() for each in other.reports.values()}.get(key(name))
    found = by_key(release.reports).get(key(report_id)) if report_id else named
    if not found:
        raise Refusal(
            f"its Report_ID {shown(report_id)} is none of COUNTER's 16 reports"
            if report_id
            else "its header has no Report_ID"
        )
    if named not in (None, found):
        raise Refusal(f"its Report_ID is {found}, but its Report_Name {shown(name)} is that of {named}")
    return release.reports[found]


def _pairs(stated: list[tuple[str, str]]) -> dict[str, Values]:
    pairs: dict[str, Values] = {}
    for spelled, text in stated:
        name = "Item_ID" if key(spelled) in _BY_ID else _NAMES.get(key(spelled), spelled)
        listed = name in (*_SHARED, "Access_Type", "Metric_Type", "YOP", "Attributes_To_Show")
        found = [each.strip() for each in re.split("[|;,]" if listed else "[|]", text)]
        found = [each for each in found if each and each not in ABSENT]
        if found and key(name) not in _NO_FILTERS and not (listed and key(found[0]) in ("all", "")):
            pairs[name] = tuple(dict.fromkeys((*pairs.get(name, ()), *found)))
    return pairs


def _period(pairs: dict[str, Values], columns: list[dt.date]) -> list[tuple[dt.date, int | None]]:
    begin, end = pairs.pop("Begin_Date", ()), pairs.pop("End_Date", ())
    if not begin and not end and columns:
        return [(columns[0], None), (columns[-1], None)]
    if not begin or not end:
        raise Refusal(f"its header has no {'End' if begin else 'Begin'}_Date, so its months are not known")
    order = dates.order_shown(end[0])
    ends = []
    for name, texts in (("Begin_Date", begin), ("End_Date", end)):
        found = [values.month_and_day(text, order) for text in texts]
        if not found[0] or any(not each or each[0] != found[0][0] for each in found):
            raise Refusal(f"its {name} {shown('|'.join(texts))} is not a date in the form yyyy-mm-dd")
        ends.append(found[0])
    if ends[1][0] < ends[0][0]:
        raise Refusal(f"its End_Date {end[0]} is before its Begin_Date {begin[0]}")
    if len(months_between(ends[0][0], ends[1][0])) > MOST_MONTHS:
        raise Refusal(f"its period, {begin[0]} to {end[0]}, is longer than {MOST_MONTHS} months")
    return ends


def _spelled(texts: Values) -> Values:
    known = _NAMES | by_key(("True", "False", "Month", "Totals")) | {"total": "Totals", "1": "True", "yes": "True"}
    return tuple(known.get(key(text), text) for text in texts)


def _filters(
    pairs: dict[str, Values], release: Release, definition: Definition, master: Definition, warnings: list[str]
) -> dict[str, Values]:
    filters = {}
    for name, texts in pairs.items():
        known = METRICS if name == "Metric_Type" else LISTED[release.number].get(name)
        preset = definition.preset.get(name)
        if preset:
            if not known or {known.get(key(text)) for text in texts} != set(preset):
                warnings.append(f"Its filter {name}={'|'.join(texts)} is not that of {definition.id}, and is ignored.")
        elif name in values.ATTRIBUTES and name not in (*master.filters, *values.SUBDIVISION):
            warnings.append(f"{master.id} has no filter {name}, so it is ignored.")
        elif known:
            filters[name] = tuple(known[key(text)] for text in texts if key(text) in known)
            unknown = "|".join(text for text in texts if key(text) not in known)
            if not filters[name] and name != "Metric_Type":
                raise Refusal(f"its filter {name} has {shown(unknown)}, which Release {release.number} does not know")
            if unknown:
                warnings.append(f"{shown(unknown)} is no {name} of COUNTER's, and is left out of the filter.")
        else:
            filters[name] = tuple(map(_years, texts)) if name == "YOP" else texts
            if name not in (*values.ATTRIBUTES, *_MORE_FILTERS):
                warnings.append(
                    f"Its filter {shown(name)} is none of COUNTER's, so the report is taken to have all usage."
                )
    return {name: texts for name, texts in (filters | dict(definition.preset)).items() if texts}


def _years(text: str) -> str:
    if not re.fullmatch(r"\d{1,4}(?:\s?-\s?\d{1,4})?", text, re.ASCII):
        raise Refusal(f"its filter YOP has {shown(text)}, which is neither a year nor a range of years")
    return "-".join(year.strip().zfill(4) for year in text.split("-"))


def _created(text: str, warnings: list[str]) -> dt.datetime | None:
    # Its day is enough, where its time or zone cannot be read.
    for spelled in (text, *re.findall(r"^\d{4}-\d\d-\d\d", text)):
        with suppress(UserError):
            created = dates.parse_time(spelled)
            if created.year in values.YEARS:
                return created if created.tzinfo else created.replace(tzinfo=dt.UTC)
    said = f"Its Created, {shown(text)}, is not a date" if text else "It has no Created"
    warnings.append(f"{said}, so it is taken to have been made after its last month had ended.")
    return None


def pairs_in(text: str) -> list[tuple[str, str]]:
    """As tables write them: `Name=Value; Name=Value`, or a period as two dates."""
    if not (names := list(_PAIR.finditer(text))):
        ends = re.split(r"\s+(?:to|[-–])\s+|(?<=-\d\d)/(?=\d{4}-)", text)
        return list(zip(("Begin_Date", "End_Date"), ends, strict=True)) if len(ends) == 2 else []
    stops = [*(each.start() for each in names[1:]), len(text)]
    return [
        (name[1] or name[2] or name[3], text[name.end() : stop].strip(" ;,"))
        for name, stop in zip(names, stops, strict=True)
    ]


def outside(month: dt.date, header: Header) -> str:
    return f"it has usage for {month:%Y-%m}, but the report's period is {spans_of_months(header.months)}"
