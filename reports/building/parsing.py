"""Makes a request from COUNTER API parameters. As Appendix D asks, it ignores and names what it cannot apply."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Q

from reports.building import lookups
from reports.building.dates import parse_period
from reports.building.request import ReportRequest, RequestError, by_default
from reports.core.periods import add_months
from reports.counter import columns as col
from reports.counter.definitions import Definition, Values
from reports.counter.exceptions import CounterException
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import AI_METRICS
from reports.models import Institution, Partner, Platform
from reports.usage.ai_metrics import has_ai_metrics
from reports.usage.content import Content
from reports.usage.imported import names

# The caller has dealt with the first three.
COMMON = ("customer_id", "requestor_id", "api_key", "begin_date", "end_date")
MOST_VALUES = 100
# Ours, so no header repeats it.
SYNDICATED = "include_syndicated"
# Section 8.1 wants 3060, not 3050, where a full report cannot be filtered by one of these.
EXTENSION_FILTERS = ("Country_Code", "Subdivision_Code")


def parse_request(
    platform: Platform,
    report_id: str,
    parameters: Mapping[str, Any],
    *,
    release: str = "5.1",
    institution: Institution | None = None,
    partner: Partner | None = None,
    provider: bool = False,
    preview: bool = False,
) -> ReportRequest:
    """Raises RequestError. The caller has checked that its user may read `institution`, or with None The World.

    `provider` says that the user is the provider, who alone sees The World by institution.
    `partner` limits The World to that partner's content.
    `preview` includes open months. A parameter's value is text, or a list of values.
    """
    definition = RELEASES[release].find(report_id)
    if definition is None:
        raise RequestError(3000, f"The reports are {', '.join(RELEASES[release].reports)}")
    given, provider = _given(parameters), provider and not partner
    latest = add_months(platform.today(), 0 if preview else -1)
    first, last = parse_period(given, latest)
    syndicated = not definition.is_view and given.get(SYNDICATED, "").lower() == "true"
    reader = _Reader(
        offered(definition, platform, institution=institution, provider=provider, syndicated=syndicated), given
    )
    reader.read_filters()
    reader.read_platform(platform)
    content, imported_content = reader.find_content(Content(platform, partner))
    attributes, switches = reader.attributes(), reader.switches()
    reader.check_subdivisions(attributes)
    return ReportRequest(
        platform=platform,
        institution=institution,
        release=RELEASES[release],
        definition=definition,
        first=first,
        last=min(last, latest),
        asked_last=last,
        filters=reader.filters,
        attributes=attributes,
        switches=switches,
        content=content,
        exceptions=reader.exceptions(),
        preview=preview,
        partner=partner,
        imported_content=imported_content,
        syndicated=syndicated,
    )


def offered(
    definition: Definition,
    platform: Platform,
    *,
    institution: Institution | None = None,
    provider: bool = False,
    syndicated: bool = False,
) -> Definition:
    """The definition with only the filters and attributes that this user can have. A form shows these."""
    withheld = [] if syndicated or has_ai_metrics(platform) else ["Agent", *AI_METRICS]
    if institution:
        withheld += (*col.COUNTRY, *col.SUBDIVISION)
    elif not provider:
        withheld += col.INSTITUTION
    return definition.without(withheld)


def is_named(platform: Platform, name: str) -> bool:
    return name.casefold() in (each.casefold() for each in (platform.key, platform.name, *platform.old_names))


def _given(parameters: Mapping[str, Any]) -> dict[str, str]:
    """Repeated parameters are joined, and empty ones dropped."""
    given = {}
    for name, value in parameters.lists() if hasattr(parameters, "lists") else parameters.items():
        values = value if isinstance(value, list | tuple) else [value]
        if text := "|".join(dict.fromkeys(filter(None, (_printable(each) for each in values if each is not None)))):
            given[_printable(name)] = text
    return given


def _printable(value: object) -> str:
    return re.sub("[\0-\x1f\ud800-\udfff]", "\ufffd", str(value).strip())


def _one_of(allowed: Values) -> Callable[[str], str | None]:
    return lambda value: next((name for name in allowed if name.lower() == value.lower()), None)


def _years(value: str) -> str | None:
    match = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", value, re.ASCII)
    return value if match and "0001" <= match[1] <= (match[2] or match[1]) else None


def _country(value: str) -> str | None:
    return value.upper() if re.fullmatch("[A-Za-z]{2}", value) else None


def _subdivision(value: str) -> str | None:
    return value.upper() if re.fullmatch("[A-Za-z]{2}-[A-Za-z0-9]{1,3}", value) else None


def _text(value: str) -> str | None:
    return value if 2 <= len(value) <= 500 else None


_CHECKS = {"YOP": _years, "Country_Code": _country, "Subdivision_Code": _subdivision}


class _Reader:
    """Takes each parameter that the report has out of `given`. What is left is not recognized."""

    def __init__(self, definition: Definition, given: Mapping[str, str]) -> None:
        self.definition = definition
        self.given = {name: text for name, text in given.items() if name not in COMMON}
        self.filters = dict(definition.preset)
        self.problems: dict[int, list[str]] = {3060: [], 3061: [], 3062: []}

    def _take(self, name: str, check: Callable[[str], str | None], code: int, *, split: bool = True) -> Values:
        text = self.given.pop(name.lower(), "")
        values = list(dict.fromkeys(filter(None, map(str.strip, text.split("|") if split else [text]))))
        checked = {value: check(value) for value in values[:MOST_VALUES]}
        if refused := [value for value in values if not checked.get(value)]:
            self.problems[code].append(f"{name.lower()}={'|'.join(refused)[:200]}")
        return tuple(dict.fromkeys(filter(None, checked.values())))

    def read_filters(self) -> None:
        for name, allowed in self.definition.filters.items():
            check = _one_of(allowed) if allowed else _CHECKS.get(name, _text)
            self.filters[name] = self._take(name, check, 3060, split=name != "Database")
        for name in EXTENSION_FILTERS:
            if not self.definition.is_view and self.given.pop(name.lower(), ""):
                self.problems[3060].append(f"{name.lower()} is not supported in this report")
        self._pair_ai_filters()
        for name, allowed in self.definition.filters.items():
            values = self.filters[name]
            if not values or set(values) == set(by_default(allowed)) or (name == "YOP" and "0001-9999" in values):
                del self.filters[name]

    def read_platform(self, platform: Platform) -> None:
        """The caller has chosen the platform, so this filter is only echoed."""
        if values := self._take("Platform", lambda name: name if is_named(platform, name) else None, 3060, split=False):
            self.filters["Platform"] = values

    def _pair_ai_filters(self) -> None:
        """AI usage must be called for by both filters."""
        agent = "Agent" in self.filters["Access_Method"]
        if agent == any(metric in AI_METRICS for metric in self.filters["Metric_Type"]):
            return
        missing = "an AI metric in metric_type" if agent else "Agent in access_method"
        self.problems[3061].append(f"AI usage also needs {missing}")
        for name in ("Access_Method", "Metric_Type"):
            self.filters[name] = by_default(self.filters[name])

    def find_content(self, catalog: Content) -> tuple[Q, Q]:
        """The conditions on counted and on imported usage."""
        counted = imported = catalog.condition
        if self.definition.master == "IR":
            counted &= catalog.item_condition
        for name, find in lookups.FILTERS.items():
            if name not in self.filters:
                continue
            try:
                found = find(catalog, self.definition.master, self.filters[name])
            except lookups.UnusableError as error:
                self.problems[error.code].append(f"{name.lower()} {error}")
                del self.filters[name]
            else:
                counted, imported = counted & found, imported & (found | names.passing(name, self.filters[name]))
        return counted, imported

    def attributes(self) -> Values:
        if self.definition.is_view:
            return ()
        # Harvesters that grew up with Release 5 call for Data_Type, which Release 5.1 always shows.
        always = tuple(name for name in self.definition.columns if name in col.USE)
        return col.without(
            self._take("Attributes_To_Show", _one_of((*self.definition.attributes, *always)), 3062), *always
        )

    def check_subdivisions(self, attributes: Values) -> None:
        """Only The World's rows have one, so this filter would leave out every institution."""
        if set(attributes) & set(col.INSTITUTION) and "Subdivision_Code" in self.filters:
            del self.filters["Subdivision_Code"]
            self.problems[3061].append("subdivision_code cannot be applied to a breakdown by institution")

    def switches(self) -> Values:
        if self.definition.is_view:
            return ()
        self._choice(SYNDICATED, "False", "True")
        on = {name for name in self.definition.switches if self._choice(name, "False", "True")}
        if self._choice("Granularity", "Month", "Totals"):
            on.add("Exclude_Monthly_Details")
        return tuple(name for name in self.definition.switches if name in on)

    def _choice(self, name: str, default: str, other: str) -> bool:
        return self._take(name, _one_of((default, other)), 3062, split=False) == (other,)

    def exceptions(self) -> tuple[CounterException, ...]:
        problems = {3050: [name[:100] or "a parameter without a name" for name in self.given], **self.problems}
        return tuple(CounterException(code, ", ".join(data)) for code, data in problems.items() if data)
