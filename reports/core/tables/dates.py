"""Dates as people and spreadsheets spell them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable

from reports.core.errors import UserError

AMBIGUOUS = "could have the day or the month first"
ORDERS = ("dmy", "mdy")
# English, German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_CLOCK = re.compile(
    r"(?:T|,?\s)\s?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s?([ap]\.?m\.?)?\s?(Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_YEAR_LAST = re.compile(r"(\d{1,2})\s?([/.-])\s?(\d{1,2})\s?\2\s?(\d{4}|\d\d)\.?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})\s?[-/.年]\s?(\d{1,2})(?:\s?[-/.月]\s?(\d{1,2})[日.]?|月)?", re.ASCII)
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 30)


def order_shown(text: str) -> str:
    """`dmy` or `mdy` if this date can be read in only one of the two ways."""
    match = _YEAR_LAST.match(text)
    if not match or (int(match[1]) > 12) == (int(match[3]) > 12):
        return ""
    return "dmy" if int(match[1]) > 12 else "mdy"


def parse_time(text: str, order: Callable[[], str] = str) -> dt.datetime:
    """A date, with its time and offset if it has them. `order` is asked only about dates such as 01/02/2025."""
    if len(text) > 60:
        raise UserError(f"{text[:60]!r}… is not a date. Write it as yyyy-mm-dd")
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        pass
    spelled = " ".join(unicodedata.normalize("NFKC", text).replace("–", "-").split())
    try:
        if re.fullmatch(r"\d{5}(?:[.,]\d+)?", spelled, re.ASCII):
            return _EXCEL_DAY_ZERO + dt.timedelta(seconds=round(float(spelled.replace(",", ".")) * 86_400))
        if clock := _CLOCK.search(spelled):
            return dt.datetime.combine(_day(spelled[: clock.start()].strip(), order), _time(clock))
        return dt.datetime.combine(_day(spelled, order), dt.time())
    except (ValueError, OverflowError):
        raise UserError(f"{text!r} is not a date. Write it as yyyy-mm-dd") from None


def _time(clock: re.Match[str]) -> dt.time:
    hour, minute, second, fraction, half, utc, offset = clock.groups()
    hours = int(hour) % 12 + (12 if half[0] in "pP" else 0) if half else int(hour)
    return dt.time.fromisoformat(
        f"{hours:02}:{minute}:{second or '00'}.{fraction or 0}{offset or ('Z' if utc else '')}"
    )


def _day(text: str, order: Callable[[], str]) -> dt.date:
    if match := _YEAR_FIRST.fullmatch(text):
        return dt.date(int(match[1]), int(match[2]), int(match[3] or 1))
    if match := re.fullmatch(r"(\d{1,2})[/.-](\d{4})", text, re.ASCII):
        return dt.date(int(match[2]), int(match[1]), 1)
    match = _YEAR_LAST.fullmatch(text)
    if not match:
        return _named_day(text)
    first, second = int(match[1]), int(match[3])
    # Nobody writes the month first between full stops.
    found = order_shown(text) or ("dmy" if first == second or match[2] == "." else order())
    if not found:
        if max(first, second) > 12:
            raise ValueError(text)
        raise UserError(f"{text!r} {AMBIGUOUS}, and the other dates do not settle it. Write it as yyyy-mm-dd")
    day, month = (first, second) if found == "dmy" else (second, first)
    return dt.date(_year(match[4]), month, day)


def _named_day(text: str) -> dt.date:
    plain = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()
    months = [month for word in re.findall(r"[a-z]{3,}", plain) if (month := _month(word))]
    numbers = re.findall(r"\d+", plain)
    if months and len(numbers) == 1 and len(numbers[0]) == 4:
        return dt.date(int(numbers[0]), months[-1], 1)
    if not months or len(numbers) != 2:
        raise ValueError(text)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return dt.date(_year(year), months[-1], int(day))


def _month(word: str) -> int | None:
    found = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(found) == 1 else None


def _year(digits: str) -> int:
    """Two digits are read as Excel reads them, with 30 as 1930."""
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 30 else 1900)
