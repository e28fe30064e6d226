"""Section 4 of Release 5.1, with the AI best practice and the extensions of section 11."""

from reports.counter import columns as col
from reports.counter import data_types
from reports.counter import vocabulary as v
from reports.counter.definitions import Definition, Release, by_id

DATABASE_HOSTS = (
    "A&I_Database", "Aggregated_Full_Content", "Discovery_Service", "eBook_Collection", "Full_Content_Database",
    "Multimedia_Collection",
)  # fmt: skip
BOOK_HOSTS = ("Aggregated_Full_Content", "eBook", "eBook_Collection")
JOURNAL_HOSTS = ("Aggregated_Full_Content", "eJournal")
ARTICLE_HOSTS = ("Repository", "Scholarly_Collaboration_Network")

REQUESTS = ("Total_Item_Requests", "Unique_Item_Requests")
USAGE = (*v.ITEM_METRICS, *v.TITLE_METRICS)
CONTROLLED = ("Controlled",)
JOURNAL = ("Journal",)

_GLOBAL = {"Attributed": ("Yes", "No"), "Country_Code": (), "Subdivision_Code": ()}
_CONTENT = {"YOP": (), "Access_Type": v.ACCESS_TYPES, "Access_Method": v.ACCESS_METHODS, "Item_ID": ()}
_TOTALS = ("Exclude_Monthly_Details",)

PR = Definition(
    "PR", "Platform Report", "All activity on the platform, with your choice of filters and columns.",
    v.HOST_TYPES, ("Platform", "Data_Type"),
    filters={
        "Metric_Type": ("Searches_Platform", *USAGE, *v.AI_METRICS),
        "Data_Type": data_types.IN_PR, "Access_Method": v.ACCESS_METHODS, **_GLOBAL,
    },
    attributes=("Access_Method", *col.EXTENSIONS), switches=_TOTALS,
)  # fmt: skip
DR = Definition(
    "DR", "Database Report", "Activity by database, with your choice of filters and columns.",
    DATABASE_HOSTS, (*col.DATABASE, "Data_Type"),
    filters={
        "Metric_Type": (*v.DATABASE_SEARCH_METRICS, *USAGE, *v.DENIAL_METRICS, *v.AI_ITEM_METRICS),
        "Data_Type": data_types.IN_DR, "Access_Method": v.ACCESS_METHODS, "Database": (), **_GLOBAL,
    },
    attributes=("Access_Method", *col.EXTENSIONS), switches=_TOTALS,
)  # fmt: skip
TR = Definition(
    "TR", "Title Report", "Activity by journal, book or other title, with your choice of filters and columns.",
    (*BOOK_HOSTS, "eJournal"), (*col.TITLE, "Data_Type"),
    filters={
        "Metric_Type": (*USAGE, *v.DENIAL_METRICS, *v.AI_ITEM_METRICS),
        "Data_Type": data_types.IN_TR, **_CONTENT, **_GLOBAL,
    },
    attributes=("YOP", "Access_Type", "Access_Method", "Book_Segment_Count", *col.EXTENSIONS), switches=_TOTALS,
)  # fmt: skip
IR = Definition(
    "IR", "Item Report", "Activity by article, chapter or other item, with your choice of filters and columns.",
    ("Data_Repository", "Multimedia", *ARTICLE_HOSTS), (*col.ITEM, "Data_Type"),
    filters={
        "Metric_Type": (*v.ITEM_METRICS, *v.DENIAL_METRICS, *v.AI_ITEM_METRICS),
        "Data_Type": data_types.IN_IR, **_CONTENT, "Author": (), **_GLOBAL,
    },
    attributes=(*col.WORK, "YOP", "Access_Type", "Access_Method", *col.EXTENSIONS),
    switches=("Include_Parent_Details", "Include_Component_Details", *_TOTALS),
)  # fmt: skip

_BOOK = (*TR.columns, "YOP")

REPORTS = by_id(
    PR,
    PR.view(
        "PR_P1", "Platform Usage", "Searches and requests on the whole platform.",
        v.HOST_TYPES, PR.columns, Metric_Type=("Searches_Platform", *REQUESTS, "Unique_Title_Requests"),
    ),
    DR,
    DR.view(
        "DR_D1", "Database Search and Item Usage", "Searches, investigations and requests in each database.",
        DATABASE_HOSTS, col.DATABASE, Metric_Type=(*v.DATABASE_SEARCH_METRICS, *v.ITEM_METRICS),
    ),
    DR.view(
        "DR_D2", "Database Access Denied", "How often readers were refused each database, and why.",
        DATABASE_HOSTS, col.DATABASE, Metric_Type=v.DENIAL_METRICS,
    ),
    TR,
    TR.view(
        "TR_B1", "Book Requests (Controlled)", "Requests for each book, without open and free content.",
        BOOK_HOSTS, _BOOK, Metric_Type=("Total_Item_Requests", "Unique_Title_Requests"),
        Data_Type=v.BOOK_TYPES, Access_Type=CONTROLLED,
    ),
    TR.view(
        "TR_B2", "Book Access Denied", "How often readers were refused each book, and why.",
        BOOK_HOSTS, _BOOK, Metric_Type=v.DENIAL_METRICS, Data_Type=v.BOOK_TYPES,
    ),
    TR.view(
        "TR_B3", "Book Usage by Access Type", "Investigations and requests of each book, by Access_Type.",
        BOOK_HOSTS, (*_BOOK, "Access_Type"), Metric_Type=USAGE, Data_Type=v.BOOK_TYPES,
    ),
    TR.view(
        "TR_J1", "Journal Requests (Controlled)", "Requests for each journal, without open and free content.",
        JOURNAL_HOSTS, col.JOURNAL, Metric_Type=REQUESTS, Data_Type=JOURNAL, Access_Type=CONTROLLED,
    ),
    TR.view(
        "TR_J2", "Journal Access Denied", "How often readers were refused each journal, and why.",
        JOURNAL_HOSTS, col.JOURNAL, Metric_Type=v.DENIAL_METRICS, Data_Type=JOURNAL,
    ),
    TR.view(
        "TR_J3", "Journal Usage by Access Type", "Investigations and requests of each journal, by Access_Type.",
        JOURNAL_HOSTS, (*col.JOURNAL, "Access_Type"), Metric_Type=v.ITEM_METRICS, Data_Type=JOURNAL,
    ),
    TR.view(
        "TR_J4", "Journal Requests by YOP (Controlled)",
        "Requests for each journal by year of publication, without open and free content.",
        JOURNAL_HOSTS, (*col.JOURNAL, "YOP"), Metric_Type=REQUESTS, Data_Type=JOURNAL, Access_Type=CONTROLLED,
    ),
    IR,
    IR.view(
        "IR_A1", "Journal Article Requests", "Requests for each journal article.",
        ARTICLE_HOSTS, col.ARTICLE, Metric_Type=REQUESTS, Data_Type=("Article",),
    ),
    IR.view(
        "IR_M1", "Multimedia Item Requests", "Requests for each video, image, sound or other multimedia item.",
        ("Multimedia",), (*col.MEDIUM, "Data_Type"), Metric_Type=REQUESTS, Data_Type=data_types.MULTIMEDIA,
    ),
)  # fmt: skip

RELEASE = Release(
    number="5.1",
    reports=REPORTS,
    header=(
        "Report_Name", "Report_ID", "Release", "Institution_Name", "Institution_ID", "Metric_Types", "Report_Filters",
        "Report_Attributes", "Exceptions", "Reporting_Period", "Created", "Created_By", "Registry_Record",
    ),
    access_field="access_type",
    data_types={},
    item_types={},
    whole_book_type="",
    database_parents=data_types.DATABASE_PARENTS,
    severities=False,
)  # fmt: skip
