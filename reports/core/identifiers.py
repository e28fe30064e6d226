"""Identifiers, from the ways that people write them to the one that COUNTER's validator accepts."""

import re
from contextlib import suppress
from decimal import Decimal
from urllib.parse import unquote, urlsplit

from stdnum import isbn as stdnum_isbn
from stdnum import isni as stdnum_isni
from stdnum import issn as stdnum_issn

from reports.core.errors import Doubt, UserError, shown

NOTHING = {"n/a", "#n/a", "na", "nan", "none", "null", "unknown", "-", "–", "—"}
_DOI_URL = re.compile(r"(?:https?://)?(?:dx\.|www\.)?doi\.org/", re.IGNORECASE)
_DOI_LABEL = re.compile(r"(?:urn:|info:)?doi[:/]?\s*", re.IGNORECASE)
_DOI = re.compile(r"10\.[1-9][0-9]{2}[0-9.]*/.+")
_SEPARATORS = re.compile(r"[\s\-‐-―−]")
_EXPONENT = re.compile(r"(\d)[.,](\d{1,20})E\+?(\d{1,2})", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"\d{1,3}([,.'’])\d{3}(?:\1\d{3})+", re.ASCII)


def bare_doi(text: str) -> str:
    """The DOI in a URL or after a label. Other text comes back as it is."""
    if text.startswith("10."):
        return text
    if match := _DOI_URL.match(text):
        return unquote(text[match.end() :], errors="replace").replace("\0", "")
    match = _DOI_LABEL.match(text)
    return text[match.end() :] if match and text.startswith("10.", match.end()) else text


def doi(text: str) -> str:
    bare = bare_doi(text)
    return bare if _DOI.fullmatch(bare) and bare.isprintable() else _left_out(text, "a DOI")


def isbn(text: str) -> str:
    """An ISBN-13 with its hyphens."""
    digits = _digits(re.sub(r"(?i)^(?:urn:)?e?-?isbn(?:-1[03])?:?|\([^()]*\)$", "", text))
    if 7 <= len(digits) < 10:
        digits = digits.zfill(10)  # A spreadsheet drops leading zeros.
    if not re.fullmatch(r"[0-9]{9}[0-9X]|[0-9]{13}", digits) or not digits.strip("0"):
        return _left_out(text, "an ISBN")
    if not stdnum_isbn.is_valid(digits):
        raise Doubt(f"{shown(text)} fails the ISBN's check, and is left out")
    hyphenated = str(stdnum_isbn.format(stdnum_isbn.to_isbn13(digits)))
    if hyphenated.count("-") != 4:
        # No agency has registered the range, so no position is right. COUNTER's format still wants five parts.
        full = hyphenated.replace("-", "")
        return f"{full[:3]}-{full[3]}-{full[4:8]}-{full[8:12]}-{full[12]}"
    return hyphenated


def issn(text: str) -> str:
    digits = _digits(re.sub(r"(?i)^(?:urn:)?[ep]?-?issn:?", "", text))
    if 5 <= len(digits) < 8 and digits.isascii() and stdnum_issn.is_valid(digits.zfill(8)):
        digits = digits.zfill(8)
    if not re.fullmatch(r"[0-9]{7}[0-9X]", digits) or not digits.strip("0"):
        return _left_out(text, "an ISSN")
    hyphenated = f"{digits[:4]}-{digits[4:]}"
    if not stdnum_issn.is_valid(digits):
        raise Doubt(f"{shown(text)} fails the ISSN's check. It is kept, but may be mistyped", hyphenated)
    return hyphenated


def isni(text: str) -> str:
    digits = _digits(re.sub(r"(?i)^(?:(?:https?://)?(?:www\.)?isni\.org/(?:isni/)?|isni:?)", "", text))
    if 8 <= len(digits) < 16 and digits.isascii() and stdnum_isni.is_valid(digits.zfill(16)):
        digits = digits.zfill(16)
    return digits if re.fullmatch(r"[0-9]{15}[0-9X]", digits) else _left_out(text, "an ISNI")


def ror(text: str) -> str:
    bare = re.sub(r"^(?:(?:https?://)?(?:www\.)?ror\.org/|ror:\s*)", "", text.lower()).rstrip("/")
    return bare if re.fullmatch(r"0[a-z0-9]{6}[0-9]{2}", bare) else _left_out(text, "a ROR id")


def ringgold(text: str) -> str:
    bare = re.sub(r"(?i)^(?:ringgold|rin)(?: id)?[:\s]*|[.,]0{1,2}$", "", text)
    bare = re.sub(r"(?<=\d)[,.'’ ](?=\d{3}\b)", "", bare)
    return bare if re.fullmatch(r"[0-9]{1,12}", bare) else _left_out(text, "a Ringgold id")


def orcid(text: str) -> str:
    """The bare id, or nothing."""
    match = re.search(r"\b(?:[0-9]{4}-){3}[0-9]{3}[0-9X]\b", text.upper())
    return match[0] if match else ""


def uri(text: str) -> str:
    address = (f"https://{text}" if text.lower().startswith("www.") else text).replace(" ", "%20")
    with suppress(ValueError):
        parts = urlsplit(address if address.isprintable() else "")
        if parts.scheme in ("http", "https", "ftp") and "." in (parts.hostname or ""):
            return address
        if parts.scheme == "urn" and ":" in parts.path:
            return address
    return _left_out(text, "a URI with a full host name")


def publisher_id(text: str) -> str:
    """One or more of `namespace:value`, joined as a report's cell joins them."""
    return "; ".join(_publisher_id(part.strip()) for part in re.split(r"[;|\n]", text) if part.strip())


def _publisher_id(text: str) -> str:
    lower = text.lower()
    if "ror.org/" in lower or lower.startswith("ror:") or re.fullmatch(r"0[a-z0-9]{6}[0-9]{2}", lower):
        return f"ROR:{ror(text)}"
    if "isni.org/" in lower or lower.startswith("isni") or re.fullmatch(r"(?:[0-9]{4}[ -]?){3}[0-9]{3}[0-9x]", lower):
        return f"ISNI:{isni(text)}"
    return text


def _digits(text: str) -> str:
    """Without separators, and without what a spreadsheet adds to a number."""
    text = text.strip()
    if match := _EXPONENT.fullmatch(text):
        if len(match[2]) < int(match[3]):
            raise UserError(
                f"{shown(text)} lost its last digits when a spreadsheet took it for a number. "
                "Format the column as text, and enter it again"
            )
        return str(int(Decimal(f"{match[1]}.{match[2]}E{match[3]}")))
    text = re.sub(r"[.,]0{1,2}$", "", text)
    return re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else _SEPARATORS.sub("", text).upper()


def _left_out(text: str, what: str) -> str:
    if text.lower() in NOTHING:
        return ""
    raise Doubt(f"{shown(text)} is not {what}, and is left out")


def comparable(name: str) -> str:
    """An ISSN or ISBN in one spelling, and any other name as it is."""
    digits = name.replace("-", "").upper()
    if len(digits) == 10 and stdnum_isbn.is_valid(digits):
        return str(stdnum_isbn.to_isbn13(digits))
    return digits if re.fullmatch(r"[0-9]{7}[0-9X]|97[89][0-9]{10}", digits) else name
