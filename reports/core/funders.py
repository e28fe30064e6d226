"""A funder as the catalog holds it: `Wellcome Trust (ROR:029chgv08, DOI:10.13039/100004440)`, or any part of that."""

import re
from typing import NamedTuple, Self

_ROR = re.compile(r"(?:(?:https?://)?(?:www\.)?ror\.org/|\bror:\s*|(?<![^\s(\[,]))(0[a-z0-9]{6}[0-9]{2})\b/?", re.I)
_DOI = re.compile(r"(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|\bdoi:\s*)?\b10\.13039(?:/|%2F)([0-9]{6,})\b/?", re.I)
# The Open Funder Registry's ids, which deposits also give without the DOI's prefix.
_REGISTRY_ID = re.compile(r"(?:100|501100)[0-9]{6}")
_EMPTY_BRACKETS = re.compile(r"[(\[][\s,;]*[)\]]")


class Funder(NamedTuple):
    name: str = ""
    ror: str = ""
    doi: str = ""

    def __str__(self) -> str:
        ids = ", ".join(f"{label}:{value}" for label, value in (("ROR", self.ror), ("DOI", self.doi)) if value)
        return f"{self.name} ({ids})" if self.name and ids else self.name or ids

    @classmethod
    def of(cls, name: str, *ids: str) -> Self:
        """`ids` are in any order and spelling. Those that are no ROR id or funder DOI are left out."""
        found = [cls.parse(text) for text in (*ids, name)]
        ror, doi = (next((value for each in found if (value := each[part])), "") for part in (1, 2))
        return cls(found[-1].name, ror, doi)

    @classmethod
    def parse(cls, text: str) -> Self:
        text = " ".join(text.replace("|", " ").split())
        if _REGISTRY_ID.fullmatch(text):
            return cls(doi=f"10.13039/{text}")
        doi = _DOI.search(text)
        name = _DOI.sub("", text)
        ror = next(filter(_is_ror, _ROR.finditer(name)), None)
        name = name.replace(ror[0], "") if ror else name
        if doi or ror:
            name = " ".join(_EMPTY_BRACKETS.sub("", name).split()).strip(" ,;:")
        return cls(name, ror[1].lower() if ror else "", f"10.13039/{doi[1]}" if doi else "")


def _is_ror(match: re.Match[str]) -> bool:
    """Within a name and without a label, it could as well be the number of a grant."""
    return (
        match[0].rstrip("/") != match[1]
        or not re.search(r"\w", match.string.replace(match[0], ""))
        or _checks(match[1])
    )


def _checks(ror: str) -> bool:
    """Its last two digits are ISO 7064's MOD 97-10 of the number that the others write in Crockford's base 32."""
    digits = ["0123456789abcdefghjkmnpqrstvwxyz".find(letter) for letter in ror[:7].lower()]
    number = sum(digit << 5 * place for place, digit in enumerate(reversed(digits)))
    return -1 not in digits and 98 - number * 100 % 97 == int(ror[7:])
