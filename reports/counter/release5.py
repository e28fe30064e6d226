"""Section 4 of Release 5.0.3, as its differences from Release 5.1."""

from dataclasses import replace

from reports.counter import columns as col
from reports.counter import data_types, release51
from reports.counter import vocabulary as v
from reports.counter.definitions import Definition, Release, Values, by_id

# Only these report Other_Free_To_Read, and only in their item reports.
REPOSITORY_HOSTS = ("Data_Repository", "Repository")

_TITLES = ("Book", "Journal", "Newspaper_or_Newsletter", "Other", "Report", "Thesis_or_Dissertation", "Unspecified")
_ITEMS = (*_TITLES, "Article", "Book_Segment", "Dataset", "Multimedia", "Repository_Item")
_FILTER_ORDER = (
    "Metric_Type", "Data_Type", "Parent_Data_Type", "Section_Type", "YOP", "Access_Type", "Access_Method", "Database",
    "Item_ID", "Item_Contributor", "Attributed", "Country_Code", "Subdivision_Code",
)  # fmt: skip


def _ordered(filters: dict[str, Values]) -> dict[str, Values]:
    return {name: filters[name] for name in _FILTER_ORDER if name in filters}


def _master(report_id: str, name: str, types: Values, *attributes: str, **filters: Values) -> Definition:
    """Data_Type is a column only when it is called for."""
    newer = release51.REPORTS[report_id].without(("Agent", *v.AI_METRICS, "Author", "Book_Segment_Count"))
    return replace(
        newer,
        name=name,
        columns=col.without(newer.columns, "Data_Type"),
        filters=_ordered({**newer.filters, "Data_Type": tuple(sorted(types)), **filters}),
        attributes=("Data_Type", *attributes, *newer.attributes),
    )


def _view(report_id: str, **preset: Values) -> Definition:
    newer = release51.REPORTS[report_id]
    return replace(
        newer,
        name=newer.name.replace("(Controlled)", "(Excluding OA_Gold)"),
        description=newer.description.replace("open and free", "Gold Open Access"),
        columns=col.without(newer.columns, "Data_Type"),
        preset=_ordered({**newer.preset, **preset}),
    )


REPORTS = by_id(
    _master("PR", "Platform Master Report", (*_ITEMS, "Database", "Platform")),
    _view("PR_P1"),
    _master("DR", "Database Master Report", (*_TITLES, "Database", "Multimedia")),
    _view("DR_D1", Metric_Type=(*v.DATABASE_SEARCH_METRICS, "Total_Item_Investigations", "Total_Item_Requests")),
    _view("DR_D2"),
    _master(
        "TR", "Title Master Report", (*_TITLES, "Database"), "Section_Type",
        Section_Type=v.SECTION_TYPES, Access_Type=("Controlled", "OA_Gold"),
    ),
    *(_view(report_id, Data_Type=("Book",)) for report_id in ("TR_B1", "TR_B2", "TR_B3")),
    *(_view(report_id) for report_id in ("TR_J1", "TR_J2", "TR_J3", "TR_J4")),
    _master("IR", "Item Master Report", _ITEMS, Access_Type=v.R5_ACCESS_TYPES, Item_Contributor=()),
    _view("IR_A1", Parent_Data_Type=("Journal",)),
    _view("IR_M1", Metric_Type=("Total_Item_Requests",), Data_Type=("Multimedia",)),
)  # fmt: skip

RELEASE = Release(
    number="5",
    reports=REPORTS,
    header=col.without(release51.RELEASE.header, "Registry_Record"),
    access_field="r5_access_type",
    data_types=data_types.IN_RELEASE_5,
    item_types={**data_types.IN_RELEASE_5, "Database_Full_Item": "Other"},
    whole_book_type="Book",
    database_parents={},
    severities=True,
)
