"""The one query of a report: the usage that passes its filters, summed by what it shows."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import Q

from reports.building.request import ReportRequest
from reports.counter import columns as col
from reports.counter import data_types
from reports.counter.definitions import Values
from reports.counter.vocabulary import BOOK_TYPES, R5_ACCESS_TYPES
from reports.models import Item, Month
from reports.usage.breakdown import by_institution
from reports.usage.rows import Rows, in_months

# The key of usage that each report lists.
SUBJECTS = {"PR": None, "DR": "database", "TR": "title_or_item", "IR": "item"}
_HAS_SUBJECT = {
    "PR": Q(),
    "DR": Q(database__isnull=False),
    "TR": Q(title__isnull=False) | Q(title=None, item__isnull=False),
    "IR": Q(item__isnull=False),
}


def usage_of(request: ReportRequest, months: list[Month]) -> Rows:
    if request.shows(*col.INSTITUTION):
        return by_institution(request.platform, months, request.institution, request.release.number)
    return Rows.counted(months, request.institution, request.release.number)


def filtered(request: ReportRequest, months: list[Month]) -> Rows:
    return usage_of(request, months).with_any(request.metrics).filter(*conditions_of(request))


def conditions_of(request: ReportRequest) -> list[Q]:
    """Those that counted usage must meet to be in the report."""
    filters = request.filters
    conditions = [_HAS_SUBJECT[request.definition.master], request.content, _data_type(request)]
    conditions.append(Q(access_method__in=filters.get("Access_Method", ("Regular", "TDM"))))
    if "Access_Type" in filters:
        conditions.append(_access_type(request))
    if "YOP" in filters:
        ranges = [Q(yop__range=(int(years[:4]), int(years[-4:]))) for years in filters["YOP"]]
        conditions.append(Q(*ranges, _connector=Q.OR))
    if "Section_Type" in filters:
        conditions.append(Q(section_type__in=filters["Section_Type"]))
    if "Parent_Data_Type" in filters:
        conditions.append(Q(data_type__in=filters["Parent_Data_Type"]))
    if "Attributed" in filters:
        conditions.append(Q(attributed=filters["Attributed"] == ("Yes",)))
    if "Country_Code" in filters:
        codes = filters["Country_Code"]
        located = Q(audience__country__in=codes) if request.shows(*col.INSTITUTION) else Q()
        conditions.append(Q(country__in=codes) | located)
    if "Subdivision_Code" in filters:
        conditions.append(Q(subdivision__in=filters["Subdivision_Code"]))
    return conditions


def _data_type(request: ReportRequest) -> Q:
    """In DR the Data_Type depends on the metric, so `Grouping` applies that filter."""
    release, wanted = request.release, request.filters.get("Data_Type")

    def stored(possible: Values, names: Mapping[str, str]) -> list[str]:
        return [name for name in possible if not wanted or names.get(name, name) in wanted]

    match request.definition.master:
        case "PR":
            return Q(data_type__in=stored(data_types.IN_PR, release.data_types))
        case "TR":
            return Q(data_type__in=stored(data_types.IN_TR, release.data_types))
        case "IR" if wanted:
            fits = Q(item_type__in=stored(data_types.IN_IR, release.item_types))
            if not release.whole_book_type:
                return fits
            whole = Q(item__role=Item.Role.WHOLE, data_type__in=BOOK_TYPES)
            return fits | whole if release.whole_book_type in wanted else fits & ~whole
    return Q()


def _access_type(request: ReportRequest) -> Q:
    def fits(*, of_repository: bool) -> Q:
        names = access_types(request, of_repository=of_repository)
        stored = [name for name, shown in names.items() if shown in request.filters["Access_Type"]]
        return Q(**{f"{request.release.access_field}__in": stored})

    if not (months := repository_months(request)):
        return fits(of_repository=False)
    in_those = in_months(months)
    return (in_those & fits(of_repository=True)) | (~in_those & fits(of_repository=False))


def access_types(request: ReportRequest, *, of_repository: bool) -> dict[str, str]:
    """What the report calls each stored Access_Type."""
    names = {name: name for name in request.release.reports["IR"].filters["Access_Type"]}
    if tuple(names) == R5_ACCESS_TYPES and not of_repository:
        names["Other_Free_To_Read"] = "Controlled"
    return names


def repository_months(request: ReportRequest) -> set[dt.date]:
    """Those for which it is a repository's Item Report of Release 5."""
    if not _is_item_report_of_release_5(request):
        return set()
    months = request.platform.months.values_list("start", "of_repository")
    return {start for start, was in months if (request.platform.is_repository if was is None else was)}


def _is_item_report_of_release_5(request: ReportRequest) -> bool:
    return request.definition.master == "IR" and request.release.number == "5"


def key_fields(request: ReportRequest) -> Values:
    """The fields of stored usage that the report's breakdowns are made from."""
    master = request.definition.master
    needed = {
        "database": master == "DR",
        # A database or the platform may have had another type then.
        "month": master == "DR" or (_is_item_report_of_release_5(request) and request.shows("Access_Type")),
        "data_type": master == "DR" or (master != "IR" and request.shows("Data_Type", "Section_Type")),
        "item_type": master == "IR",
        "section_type": request.shows("Section_Type"),
        "yop": request.shows("YOP"),
        request.release.access_field: request.shows("Access_Type"),
        "access_method": request.shows("Access_Method"),
        "audience": request.shows(*col.INSTITUTION),
        "country": request.shows(*col.COUNTRY),
        "subdivision": request.shows(*col.SUBDIVISION),
        "attributed": request.shows("Attributed"),
    }
    return tuple(name for name, is_needed in needed.items() if is_needed)


def sums(request: ReportRequest, usage: Rows) -> Iterator[tuple[Any, ...]]:
    """Rows of subject, month's id, component, the key fields and the metrics, in the order of their subjects."""
    subject = SUBJECTS[request.definition.master]
    month = None if request.totals_only else "month_id"
    component = "component" if request.shows(*col.COMPONENT) else None
    rows = usage.sums((subject, month, component, *key_fields(request)), request.metrics)
    return (rows.order_by(subject) if subject else rows).iterator(chunk_size=5000)
