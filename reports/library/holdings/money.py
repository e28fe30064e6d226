"""Amounts as people write them: £1,234.50, 1.234,50 €, CHF 1'200."""

import re
from decimal import ROUND_HALF_UP, Decimal

import pycountry

from reports.core.errors import UserError
from reports.core.tables.excel import Number

MOST = Decimal("999999999999.99")
_SIGNS = {
    "£": "GBP", "€": "EUR", "US$": "USD", "$US": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD", "CA$": "CAD",
    "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "NT$": "TWD", "R$": "BRL", "MX$": "MXN", "₹": "INR", "₩": "KRW",
    "₺": "TRY", "₪": "ILS", "zł": "PLN", "Kč": "CZK", "Fr.": "CHF", "euro": "EUR",
}  # fmt: skip
# Signs of several currencies. The user has to say which.
SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP", "UYU", "BRL", "DOP", "CUP",
          "BBD", "BMD", "BND", "BSD", "BZD", "FJD", "GYD", "JMD", "KYD", "LRD", "NAD", "SBD", "SRD", "TTD", "XCD"),
    "¥": ("JPY", "CNY"),
    "kr": ("SEK", "NOK", "DKK", "ISK"),
}  # fmt: skip
_CODES = {sign.upper(): code for sign, code in _SIGNS.items()} | {sign.upper(): sign for sign in SHARED_SIGNS}
_SIGN = "|".join(map(re.escape, sorted([*_SIGNS, *SHARED_SIGNS], key=len, reverse=True)))
_UNIT = rf"((?:[A-Za-z]{{3}}\s*)?(?i:{_SIGN})|[A-Za-z]{{3}})?"
_AMOUNT = re.compile(rf"{_UNIT}\s*([0-9][0-9.,'’\s]*?)(?:[.,]-+)?\s*{_UNIT}")
_NUMBERS = (
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.(?P<part>\d+))?"),
    re.compile(r"(?P<whole>[1-9]\d{0,2}(?:\.\d{3})+)(?:,(?P<part>\d+))?"),
    re.compile(r"(?P<whole>\d+)(?:[.,](?P<part>\d+))?"),
)


def currency(text: str) -> str:
    """Its ISO 4217 code, or one of SHARED_SIGNS."""
    code = _CODES.get(text.upper(), text.upper())
    if code and code not in SHARED_SIGNS and not pycountry.currencies.get(alpha_3=code):
        raise UserError(f"{text[:40]!r} is not a currency. Write its code, such as EUR, GBP or USD")
    return code


def currency_within(text: str) -> str:
    """The one that a heading or a cell's format names, as in `Cost (GBP)` and `[$€-407]`."""
    text = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[\w+\]|\\", lambda found: found[1] or "", text)
    for word in re.findall(
        rf"(?<![A-Za-z])(?:{_SIGN}|[A-Z]{{3}}|(?i:usd|euro?|gbp|cad|aud|chf))(?![A-Za-z])|[£€$¥]", text
    ):
        if word.upper() in _CODES or pycountry.currencies.get(alpha_3=word):
            return currency(word)
    return ""


def one_currency(*named: str) -> str:
    """What a cost, its column and its row say together. A code says more than a shared sign."""
    found = ""
    for each in filter(None, named):
        if not found or each in SHARED_SIGNS.get(found, ()):
            found = each
        elif each != found and found not in SHARED_SIGNS.get(each, ()):
            raise UserError(f"its cost is in {found}, but its currency is {each}")
    return found


def which_currency(sign: str) -> str:
    return f"{sign} is the sign of several currencies. Give the currency, such as {' or '.join(SHARED_SIGNS[sign][:2])}"


def amount(text: str) -> tuple[Decimal, str]:
    """With the currency that it names, if any."""
    value, named = (Decimal(text), "") if isinstance(text, Number) else _written(text)
    if value < 0:
        raise _no_amount(text)
    if value > MOST:
        raise UserError(f"{text[:40]!r} is too large for a cost")
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP), named


def _written(text: str) -> tuple[Decimal, str]:
    written = _AMOUNT.fullmatch(text) if len(text) < 100 else None
    digits = re.sub(r"['’\s]", "", written[2]) if written else ""
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        raise UserError(f"{text!r} may have a decimal point or a thousands mark. Write it with two decimals")
    number = next(filter(None, (pattern.fullmatch(digits) for pattern in _NUMBERS)), None)
    if not (written and number):
        raise _no_amount(text)
    value = Decimal(f"{re.sub(r'[.,]', '', number['whole'])}.{number['part'] or 0}")
    return value, one_currency(*(currency(each) for unit in (written[1], written[3]) for each in _units(unit or "")))


def _units(text: str) -> list[str]:
    """`USD $` is two."""
    return [text] if text.upper() in _CODES else [text[:3], text[3:].strip()]


def _no_amount(text: str) -> UserError:
    return UserError(f"{text[:40]!r} is not an amount of 0 or more, such as 1250.00")
