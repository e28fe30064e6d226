"""The columns of tabular reports, in the groups and the order that both releases share."""


def without(names: tuple[str, ...], *unwanted: str) -> tuple[str, ...]:
    return tuple(name for name in names if name not in unwanted)


INSTITUTION = ("Institution_Name", "Customer_ID")
COUNTRY = ("Country_Name", "Country_Code")
SUBDIVISION = ("Subdivision_Name", "Subdivision_Code")
# The common extensions of section 11.
EXTENSIONS = (*INSTITUTION, *COUNTRY, *SUBDIVISION, "Attributed")

PUBLISHER = ("Publisher", "Publisher_ID", "Platform")
WORK = ("Authors", "Publication_Date", "Article_Version")
IDENTIFIERS = ("DOI", "Proprietary_ID", "ISBN", "Print_ISSN", "Online_ISSN", "URI")
PARENT = tuple(f"Parent_{name}" for name in ("Title", *WORK, "Data_Type", *IDENTIFIERS))
COMPONENT = tuple(f"Component_{name}" for name in ("Title", "Authors", "Publication_Date", "Data_Type", *IDENTIFIERS))
USE = ("Data_Type", "Section_Type", "YOP", "Access_Type", "Access_Method")
# The columns by which a report item's usage is broken down. The others describe it.
BREAKDOWNS = (*EXTENSIONS, *USE)

ORDER = (
    *EXTENSIONS, "Database", "Title", "Item", *PUBLISHER, *WORK, *IDENTIFIERS, "Book_Segment_Count", *PARENT,
    *COMPONENT, *USE,
)  # fmt: skip

DATABASE = ("Database", *PUBLISHER, "Proprietary_ID")
TITLE = ("Title", *PUBLISHER, *IDENTIFIERS)
JOURNAL = without(TITLE, "ISBN")
ITEM = ("Item", *PUBLISHER, *IDENTIFIERS)
ARTICLE = (
    "Item", *PUBLISHER, *WORK, *without(IDENTIFIERS, "ISBN"),
    *without(PARENT, "Parent_Publication_Date", "Parent_Data_Type", "Parent_ISBN"), "Access_Type",
)  # fmt: skip
MEDIUM = without(ITEM, "ISBN", "Print_ISSN", "Online_ISSN")

# Month names of the C locale, whatever the machine's is.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
