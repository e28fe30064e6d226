"""Turns the text of a cell into a value. None of these is given an empty cell."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from reports.core import email_addresses
from reports.core.errors import Doubt, UserError, shown
from reports.core.funders import Funder
from reports.core.identifiers import NOTHING, publisher_id
from reports.core.ip_ranges import parse_range
from reports.counter import vocabulary
from reports.counter.countries import iso_code

LONGEST_ID = 500
MOST_RANGES = 100_000
Parser = Callable[[str], Any]


def text(value: str) -> str:
    """On one line, because a report's cell holds no line break."""
    return value if value.isprintable() else " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", value).split())


def limited(most: int) -> Parser:
    def parse(value: str) -> str:
        if len(value) > most:
            raise UserError(f"it has {len(value):,} characters, and at most {most:,} are allowed")
        return text(value)

    return parse


def key(value: str) -> str:
    if len(value) > LONGEST_ID or "|" in value or not value.isprintable():
        raise UserError(f"{shown(value)} is no id. An id has at most {LONGEST_ID} printable characters, and no |")
    if "E+" in value and re.fullmatch(r"\d[.,]\d+E\+\d+", value):
        raise UserError(
            f"a spreadsheet took {shown(value)} for a number. Format the column as text, and enter it again"
        )
    if value.endswith(".0") and value[:-2].isdigit():
        raise Doubt(f"{shown(value)} is kept as it is, but may be the id {value[:-2]} saved as a number", value)
    return value


def key_from(name: str) -> str:
    """An id for an entry that comes without one."""
    return name.replace("|", " ")[:LONGEST_ID]


def partner_id(value: str) -> str:
    return str(limited(200)(key(value)))


def customer_id(value: str) -> str:
    if value == vocabulary.WORLD_ID:
        raise UserError(f"{value} is the customer id of The World")
    return str(limited(200)(key(value)))


def names(value: str, separators: str = r"[|\r\n]") -> list[str]:
    return list(dict.fromkeys(filter(None, (text(part).strip() for part in re.split(separators, value)))))


def publishers(value: str) -> list[str]:
    """Names, and ids as titles have them. A report's cell joins several ids with semicolons."""
    found = []
    for name in names(value, r"[|\r\n]|;(?=\s*(?:ROR|ISNI):)"):
        try:
            found.append(name if ";" in name else publisher_id(name))
        except Doubt:  # A name that only starts like an id.
            found.append(name)
    return list(dict.fromkeys(found))


def funders(value: str) -> list[str]:
    parts = (part for part in names(value, r"[|\r\n]|;(?![^()]{0,200}\))") if part.lower() not in NOTHING)
    return funder_list(map(Funder.parse, parts))


def funder_list(found: Iterable[Funder]) -> list[str]:
    """As a record's `funders`. Sources name a funder again for each of its grants."""
    return list(dict.fromkeys(filter(None, map(str, found))))


def choice(allowed: Iterable[str], **synonyms: str) -> Parser:
    """One of `allowed`, whatever its letter case and whatever separates its words."""
    allowed = tuple(allowed)
    by_letters = {_letters(name): name for name in allowed} | {_letters(k): v for k, v in synonyms.items()}

    @lru_cache(maxsize=256)
    def parse(value: str) -> str:
        if found := by_letters.get(_letters(value)):
            return found
        raise UserError(f"{shown(value)} is not one of {', '.join(allowed)}")

    return parse


def _letters(value: str) -> str:
    return re.sub(r"[\s_.-]", "", unicodedata.normalize("NFKC", value).lower())


access_type = choice(
    vocabulary.ACCESS_TYPES, OA_Gold="Open", Open_Access="Open", OA="Open", Other_Free_To_Read="Free_To_Read"
)


def whole_number(least: int, most: int, what: str) -> Parser:
    @lru_cache(maxsize=1024)
    def parse(value: str) -> int:
        if value.lower() in NOTHING:
            raise Doubt(f"{shown(value)} is not {what}, and is left out", None)
        plain = re.sub(r"^(\d)[,.'’ ](?=\d{3}(?:[.,]0+)?$)", r"\1", unicodedata.normalize("NFKC", value))
        if re.fullmatch(r"\+?\d{1,9}(?:[.,]\d{0,20})?(?:E\+?0?\d)?", plain, re.ASCII | re.IGNORECASE):
            number = Decimal(plain.replace(",", "."))
            if number == int(number) and least <= number <= most:
                return int(number)
        raise UserError(f"{shown(value)} is not {what}")

    return parse


_year = whole_number(1, 9999, "a year of four digits")
months = whole_number(0, 1200, "a whole number of months")


def year(value: str) -> int:
    """COUNTER writes 0001 for an unknown year and 9999 for one still to come."""
    number: int = _year(value)
    if 1 < number < 100:
        raise UserError(f"{shown(value)} is not a year of four digits")
    return number


def ranges(value: str) -> list[str]:
    # Two columns that are pasted from a spreadsheet have a tab between the first and the last IP address.
    found = names(re.sub(r"(?m)^([\w.:*]{1,45}) ?\t([\w.:*]{1,45})(?=\s*$)", r"\1-\2", value), r"[|;,\r\n]")
    pieces = 0
    for each in found:
        pieces += len(parse_range(limited(100)(each)))
        if pieces > MOST_RANGES:
            raise UserError(f"these ranges fall into more than {MOST_RANGES:,} pieces")
    return found


def contacts(value: str) -> list[str]:
    good, bad = email_addresses.split(value)
    if bad:
        raise Doubt(f"{shown(bad[0])} is no e-mail address, and is left out", good)
    return good


@lru_cache(maxsize=1024)
def country(value: str) -> str:
    import pycountry  # Slow to import.

    try:
        return str(pycountry.countries.lookup(iso_code(value) or value).alpha_2)
    except LookupError:
        raise Doubt(f"{shown(value)} is no country of ISO 3166-1, and is left out") from None
