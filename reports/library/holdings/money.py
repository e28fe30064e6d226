"""Amounts as people write them: £1,234.50, 1.234,50 €, CHF 1'200."""

import re
from decimal import ROUND_HALF_UP, Decimal

import pycountry

from reports.core.errors import UserError

MOST = Decimal("999999999999.99")
_SIGNS = {"£": "GBP", "€": "EUR", "US$": "USD", "$": "", "¥": ""}  # The last two are several currencies' signs.
_UNIT = r"([A-Za-z]{3}|US\$|[£€$¥])?"
_AMOUNT = re.compile(rf"{_UNIT}\s*([0-9][0-9.,'’\s]*?)\s*{_UNIT}")
_NUMBERS = (
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.(?P<part>\d+))?"),
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:\.\d{3})+)(?:,(?P<part>\d+))?"),
    re.compile(r"(?P<whole>\d+)(?:[.,](?P<part>\d+))?"),
)


def currency(text: str) -> str:
    code = _SIGNS.get(text, text.upper())
    if code and not pycountry.currencies.get(alpha_3=code):
        raise UserError(f"{text[:40]!r} is not a currency. Write its code, such as EUR, GBP or USD")
    return code


def amount(text: str) -> tuple[Decimal, str]:
    """With the currency that it names, if any."""
    written = _AMOUNT.fullmatch(text)
    digits = re.sub(r"['’\s]", "", written[2]) if written else ""
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        raise UserError(f"{text!r} may have a decimal point or a thousands mark. Write it with two decimals")
    number = next(filter(None, (pattern.fullmatch(digits) for pattern in _NUMBERS)), None)
    if not (written and number):
        raise UserError(f"{text[:40]!r} is not an amount of 0 or more, such as 1250.00")
    value = Decimal(f"{re.sub(r'[.,]', '', number['whole'])}.{number['part'] or 0}")
    if value > MOST:
        raise UserError(f"{text[:40]!r} is too large for a cost")
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP), currency(written[1] or written[3] or "")
