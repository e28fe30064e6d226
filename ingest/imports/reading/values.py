"""Names, texts, months and counts, as providers spell them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from ingest.imports.reading.records import Refusal
from reports.core.errors import UserError, shown
from reports.core.periods import last_day
from reports.core.tables import column_name, dates
from reports.core.tables.table import plain
from reports.counter import columns as col
from reports.formats.text import one_line

LARGEST_COUNT = 2**31 - 1
LONGEST_TEXT = 10_000
YEARS = range(1990, 2100)

SUBDIVISION = ("Subdivision_Name", "Subdivision_Code")
CUSTOMER = col.INSTITUTION
ATTRIBUTES = (*col.COUNTRY, *SUBDIVISION, "Attributed", *col.USE)
DESCRIPTIONS = col.without(col.ORDER, *CUSTOMER, *ATTRIBUTES)
COLUMNS = (*CUSTOMER, *DESCRIPTIONS, *ATTRIBUTES)

_SYNONYMS = {
    "Printed_ISSN": "Print_ISSN", "pISSN": "Print_ISSN", "eISSN": "Online_ISSN", "Proprietary": "Proprietary_ID",
    "Proprietary_Identifier": "Proprietary_ID", "URL": "URI", "Year_Of_Publication": "YOP", "Author": "Authors",
    "Pub_Date": "Publication_Date",
}  # fmt: skip
_NAMESPACES = ("ISNI", "ROR", "ISIL", "OCLC", "ORCID")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ’\xa0\u202f])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}", re.ASCII)

key = lru_cache(maxsize=4096)(column_name)


def by_key(names: Iterable[str]) -> dict[str, str]:
    """To find a name whatever its case and punctuation."""
    return {key(name): name for name in names}


COLUMN_OF = by_key(COLUMNS) | {key(other): name for other, name in _SYNONYMS.items()}


def text(value: object) -> str:
    """A cell or a JSON value, on one line."""
    if value is None:
        return ""
    if isinstance(value, list):
        return "; ".join(filter(None, map(text, value)))
    if isinstance(value, dict):
        raise Refusal(f"{shown(value)} stands where a text should")
    cleaned = unicodedata.normalize("NFC", plain(one_line(str(value))))
    if len(cleaned) > LONGEST_TEXT:
        raise Refusal(f"{shown(cleaned)} is longer than {LONGEST_TEXT:,} characters")
    # The apostrophe was put there to keep a spreadsheet from running the text.
    return cleaned[1:] if cleaned.startswith(("'=", "'+", "'-", "'@")) else cleaned


def identifier(namespace: str, value: str) -> str:
    """Of an organization or a person, as tables write it."""
    if not value or not namespace or key(namespace) in ("proprietary", "proprietaryid"):
        return value
    namespace = namespace.upper() if namespace.upper() in _NAMESPACES else namespace
    return value if value.lower().startswith(f"{namespace.lower()}:") else f"{namespace}:{value}"


def count(value: object, *, dots: bool = False) -> int:
    """`dots`: whether a full stop may group thousands. Where numbers have a type of their own, 1.234 is a fraction."""
    spelled = text(value)
    if spelled in ("", "-", "–"):
        return 0
    if (grouped := _GROUPED.fullmatch(spelled)) and (dots or grouped[1] != "."):
        spelled = re.sub(r"\D", "", spelled)
    whole = re.fullmatch(r"(\d{1,30})(?:[.,]00?)?", spelled, re.ASCII)
    if not whole:
        raise Refusal(f"{shown(value)} is not a count, which is a whole number of 0 or more")
    if int(whole[1]) > LARGEST_COUNT:
        raise Refusal(f"the count {shown(value)} is more than {LARGEST_COUNT:,}")
    return int(whole[1])


@lru_cache(maxsize=1024)
def month_and_day(spelled: str, order: str = "") -> tuple[dt.date, int | None] | None:
    """The month that a date or a heading names, and its day if it has one. `order` settles 01/02/2025."""
    found: tuple[dt.date, int | None] | None = None
    with suppress(UserError, ValueError):
        # Not as a date, because some providers end every month on its 31st.
        if iso := re.fullmatch(r"(\d{4})[-_]?(\d\d)(?:-?(\d\d)(?:[T ].*)?)?", spelled, re.ASCII):
            found = dt.date(int(iso[1]), int(iso[2]), 1), int(iso[3]) if iso[3] else None
        else:
            if short := re.fullmatch(r"([^\W\d]{3,})\.?[-/ ']{0,2}(\d\d)|(\d\d)[-/ ]([^\W\d]{3,})", spelled):
                spelled = f"{short[1] or short[4]} 20{short[2] or short[3]}"
            day = dates.parse_time(spelled, lambda: order).date()
            found = day.replace(day=1), day.day if day.day > 1 else None
    return found if found and found[0].year in YEARS else None


def ends_early(month: dt.date, day: int | None) -> bool:
    """Whether a period that ends on this day leaves out part of its month. Some providers name a month by its 1st."""
    return day is not None and 1 < day < (28 if month.month == 2 else last_day(month).day)
