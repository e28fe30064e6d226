"""Identifiers as pairs of namespace and value, which each format writes in its own way."""

import re

from reports.counter.vocabulary import WORLD_ID
from reports.models import Institution, Platform

MOST_AUTHORS = 3
_WITH_IDENTIFIER = re.compile(
    r"(?P<name>.+?) ?\((?:https?://)?(?:www\.)?(?P<namespace>ORCID|ISNI)\b(?P<rest>[^()]+)\)", re.IGNORECASE
)

Identifier = tuple[str, str]
# The name, and the identifier's namespace and value, which may be blank.
Author = tuple[str, str, str]


def institution_ids(platform: Platform, institution: Institution | None) -> list[Identifier]:
    if institution is None:
        return [("Proprietary", f"{platform.key}:{WORLD_ID}")]
    public = [("ISNI", institution.isni.replace(" ", "")), ("ROR", institution.ror)]
    return [*(pair for pair in public if pair[1]), ("Proprietary", f"{platform.key}:{institution.customer_id}")]


def publisher_ids(text: str, platform_key: str) -> list[Identifier]:
    """A value with no namespace is the platform's own. A tabular report allows one value a namespace."""
    found: dict[str, str] = {}
    for part in filter(None, map(str.strip, re.split("[;|]", text))):
        namespace, colon, value = part.partition(":")
        if namespace.upper() in ("ISNI", "ROR") and value:
            found.setdefault(namespace.upper(), value.strip())
        else:
            found.setdefault("Proprietary", part if colon else f"{platform_key}:{part}")
    return list(found.items())


def authors(names: list[str]) -> list[Author]:
    return all_authors(names)[:MOST_AUTHORS]


def all_authors(names: list[str]) -> list[Author]:
    """A table separates authors by semicolons, so one in a name would make more of them there than in JSON."""
    found = (_author(text.strip()) for name in names for text in name.split(";"))
    return list(dict.fromkeys(author for author in found if len(author[0]) > 1))


def _author(text: str) -> Author:
    """An identifier may be labelled or a URL. One that is malformed would make the report invalid, and is left out."""
    match = _WITH_IDENTIFIER.fullmatch(text)
    if not match:
        return text, "", ""
    number = re.search(r"\b(\d{4})[ -]?(\d{4})[ -]?(\d{4})[ -]?(\d{3}[\dX])\b", match["rest"].upper(), re.ASCII)
    if not number:
        return match["name"], "", ""
    namespace = match["namespace"].upper()
    return match["name"], namespace, ("-" if namespace == "ORCID" else "").join(number.groups())
