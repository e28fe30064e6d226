"""Which column a heading in a library's own spreadsheet stands for, and which year a text names."""

import re
from typing import NamedTuple

from reports.core.periods import YEARS
from reports.core.text_search import folded
from reports.library.holdings import money

# In the order in which they are tried. KBART's title_id is last, since other platforms' ids may equal ours by chance.
IDENTIFIERS = (
    "online_issn", "print_issn", "issn", "online_isbn", "print_isbn", "isbn", "doi", "proprietary_id", "uri", "id",
)  # fmt: skip
NAMING = ("title", "package", *IDENTIFIERS)
COLUMNS = ("title", "package", "year", "cost", "currency", "first_month", *IDENTIFIERS)
SYNONYMS = {
    **dict.fromkeys(("publication_title", "journal", "name"), "title"),
    **dict.fromkeys(("online_identifier", "eissn"), "online_issn"),
    **dict.fromkeys(("print_identifier", "pissn"), "print_issn"),
    **dict.fromkeys(("package_name", "collection"), "package"),
    **dict.fromkeys(("price", "amount"), "cost"),
    "eisbn": "online_isbn",
    "pisbn": "print_isbn",
    "title_id": "id",
    "title_url": "uri",
}
# KBART's further columns. Nobody expects them to be read.
OTHER_KBART = re.compile(
    r"(date|num)_(first|last)_(issue|vol)_online|first_(author|editor)|embargo_info|coverage_(depth|notes)|access_type"
    r"|publisher_name|publication_type|date_monograph_\w+|monograph_(volume|edition)|\w+_publication_title_id"
)
_PAYING = "annual yearly total net gross subscription subscriptions licence license renewal invoice invoiced our"
_ONLINE, _PRINT = "online electronic e digital web", "print p paper"
_NUMBER = "number no 10 13 l"
_PACKAGE = "package collection bundle deal"
PACKAGE_COST = "cost of package"
# A column, the words of which a heading needs one from each group, and those that it may have besides. Any other word
# makes it something else, as in `Cost per use`, `Cost centre` and `Publication year`.
_MEANINGS = (
    ("currency", ["currency curr ccy wahrung devise moneda valuta"], f"code cost price payment of {_PAYING}"),
    (
        "cost",
        ["cost costs price amount fee fees spend spent expenditure charge preis kosten prix cout precio coste"],
        f"{_PAYING} {_PACKAGE} list actual title journal in for of per year paid",
    ),
    (
        "year",
        ["year yr fy jahr annee ano"],
        f"{_PAYING} fiscal financial budget calendar academic contract sub order payment holdings of end ending",
    ),
    ("package", [f"{_PACKAGE} database paket"], "name title subscription publisher big or"),
    ("online_issn", ["issn eissn", _ONLINE], _NUMBER),
    ("print_issn", ["issn pissn", _PRINT], _NUMBER),
    ("issn", ["issn issns"], f"{_NUMBER} journal or isbn"),
    ("online_isbn", ["isbn eisbn", f"{_ONLINE} ebook eisbn"], _NUMBER),
    ("print_isbn", ["isbn pisbn", f"{_PRINT} hardback"], _NUMBER),
    ("isbn", ["isbn isbns"], f"{_NUMBER} book"),
    ("doi", ["doi"], "journal book title"),
    ("uri", ["url"], "journal book"),
    (
        "title",
        ["title titles journal journals book books ebook ejournal serial periodical publication resource titel titre "
         "titulo zeitschrift revue revista"],
        "name full e of or",
    ),
)  # fmt: skip
_YEAR = re.compile(
    r"(?<![0-9])(?:fy ?)?([0-9]{4}|(?<=fy)[0-9]{2}|(?<=fy )[0-9]{2})(?: ?[-/–] ?([0-9]{4}|[0-9]{2}))?(?![0-9])"
)


class Year(NamedTuple):
    number: int  # The calendar year in which it ends.
    spans_two: bool  # It was written like 2024/25.


def year_named(text: str) -> Year | None:
    """2025, FY25, 2024/25 or 2024-2025."""
    found = _YEAR.fullmatch(re.sub(r"[.,]0+$", "", text.strip().lower()))
    if not found:
        return None
    first, last = int(found[1]) + (2000 if len(found[1]) == 2 else 0), found[2]
    if last and int(last) != (first + 1) % 10 ** len(last):
        return None
    return Year(first + bool(last), bool(last)) if first + bool(last) in YEARS else None


def year_within(text: str) -> Year | None:
    found = _YEAR.search(text.lower())
    return year_named(found[0]) if found else None


def guess(heading: str) -> str | None:
    """A cost whose heading names its year, as when years stand side by side, is the column `cost 2025`."""
    year, currency = year_within(heading), money.currency_within(heading)
    text = _YEAR.sub(" ", folded(heading)) if year else folded(heading)
    text = re.sub(r"\b(inc|incl|including|with|ex|excl|excluding|without)\W+(vat|tax|gst)\b", " ", text)
    # The k of `Cost (k€)` keeps thousands from being read as units.
    words = set(re.findall(r"[a-z]{2,}|\b[eplkm]\b|[0-9]+", text)) - {currency.lower(), "us", "kr", "euro"}
    if currency and not words:
        words = {"cost"}
    for column, groups, besides in _MEANINGS:
        needed = [set(group.split()) for group in groups]
        if all(words & group for group in needed) and words <= set(besides.split()).union(*needed):
            if column != "cost":
                return column
            of_package = words & set(_PACKAGE.split()) and not words & {"title", "journal"}
            return (PACKAGE_COST if of_package else column) + (f" {year.number}" if year else "")
    return None
