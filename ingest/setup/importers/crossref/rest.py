"""Crossref's REST JSON: a response, a work or a list of them, or one of these on each line."""

import datetime as dt
import json
import re
from collections.abc import Iterator
from typing import Any

from ingest.setup.importers import values
from ingest.setup.importers.crossref.licences import FREE_TO_READ, Licence
from ingest.setup.importers.crossref.markup import plain_text
from ingest.setup.importers.crossref.works import Work, author, date_parts, day_of
from ingest.setup.records import SetupFile
from reports.core.errors import UserError
from reports.core.funders import Funder
from reports.core.tables.text import find_encoding, open_text

LARGEST_DOCUMENT = 64 << 20
_TOO_LARGE = (
    f"it is not JSON, or has a document of more than {LARGEST_DOCUMENT >> 20} MiB. Split it, or put one work a line"
)
_CONTAINERS = {
    "journal-article": "journal",
    "proceedings-article": "proceedings",
    "reference-entry": "reference-book",
    **dict.fromkeys(("book-chapter", "book-section", "book-part", "book-track"), "book"),
}
_SPACE = re.compile(r"[\s\ufeff]*")


def read_rest(file: SetupFile) -> Iterator[Work]:
    """Chapters without an ISBN come last, since they can only find a book that is known by then."""
    chapters = []
    for number, found in enumerate((each for document in _documents(file) for each in _works(document)), 1):
        work = _work(found, f"record {number}")
        if work.container and work.container.type in ("book", "reference-book") and not work.container.isbns:
            chapters.append(work)
        else:
            yield work
    yield from chapters


def _documents(file: SetupFile) -> Iterator[Any]:
    # References are most of a response, and we need none.
    decoder = json.JSONDecoder(object_hook=lambda found: None if "key" in found and "type" not in found else found)
    size = file.path.stat().st_size or 1
    text, position, passed, lines_passed = "", 0, 0, 0
    with open_text(file.path, find_encoding(file.path)) as source:
        while True:
            position = _after_space(text, position)
            try:
                document, position = decoder.raw_decode(text, position)
            except json.JSONDecodeError as error:
                # The document may go on beyond what was read.
                if more := source.read(LARGEST_DOCUMENT - len(text) + position):
                    passed, lines_passed = passed + position, lines_passed + text.count("\n", 0, position)
                    text, position = text[position:] + more, 0
                    continue
                if position == len(text):
                    return
                raise UserError(
                    _TOO_LARGE
                    if source.read(1)
                    else f"it is not JSON: {error.msg} in line {lines_passed + error.lineno}"
                ) from error
            except (RecursionError, ValueError) as error:
                raise UserError("its JSON is nested too deeply, or has a number that is too long") from error
            file.fraction_read = min((passed + position) / size, 1)
            yield document


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position


def _works(document: Any) -> Iterator[dict[str, Any]]:
    for each in document if isinstance(document, list) else [document]:
        if not isinstance(each, dict):
            raise UserError("it is not a Crossref response: it holds something other than works")
        if each.get("status") in ("failed", "error"):
            raise UserError("it is an error that Crossref answered with, not a list of works")
        message = _dict(each.get("message", each))
        yield from map(_dict, _list(message["items"])) if "items" in message else [message]


def _work(found: dict[str, Any], place: str) -> Work:
    kind = _text(found.get("type"))
    name = ": ".join(
        filter(None, [_name(found.get("title")), "" if kind == "component" else _name(found.get("subtitle"))])
    )
    work = Work(place, kind, _text(found.get("DOI")), name, publisher=_name(found.get("publisher")))
    work.url = _text(_dict(_dict(found.get("resource")).get("primary")).get("URL"))
    work.authors = [
        author(_name(each.get("given")), _name(each.get("family") or each.get("name")), _text(each.get("ORCID")))
        for each in map(_dict, _list(found.get("author")))
    ]
    work.funders = [_funder(_dict(each)) for each in _list(found.get("funder"))]
    dates = ("issued", "published", "published-online", "published-print", "posted")
    work.dates = [parts for key in dates if (parts := _parts(found.get(key)))]
    work.licences = _licences(found)
    relations = _dict(found.get("relation"))
    parents = _list(relations.get("is-component-of") or relations.get("is-part-of"))
    work.parent_doi = next((_text(_dict(parent).get("id")) for parent in parents), "")
    work.version_of = next((_text(_dict(other).get("id")) for other in _list(relations.get("is-version-of"))), "")

    # Front matter has the type `other`, and belongs to its book all the same.
    if kind == "other" and found.get("ISBN") and found.get("container-title"):
        work.type = kind = "book-chapter"
    holder = work
    if kind in _CONTAINERS:
        # A series comes before its book.
        names = _list(found.get("container-title"))
        name = _name(names if kind == "journal-article" else names[::-1])
        holder = work.container = Work(place, _CONTAINERS[kind], name=name, publisher=work.publisher, is_hearsay=True)
        holder.dates = work.dates
    holder.issns = {f"{medium}_issn": value for medium, value in _typed(found, "ISSN")}
    holder.isbns = [value for _, value in sorted(_typed(found, "ISBN"), key=lambda pair: pair[0] != "online")]
    return work


def _funder(found: dict[str, Any]) -> Funder:
    ids = (_text(_dict(each).get("id")) for each in _list(found.get("id")))
    return Funder.of(_name(found.get("name")), _text(found.get("DOI")), *ids)


def _typed(found: dict[str, Any], key: str) -> list[tuple[str, str]]:
    """Each ISSN or ISBN with its medium. Where a record names none, two are print and online, and one is online."""
    if typed := list(map(_dict, _list(found.get(f"{key.lower()}-type")))):
        return [("print" if each.get("type") == "print" else "online", _text(each.get("value"))) for each in typed]
    plain = list(map(_text, _list(found.get(key))))
    return [("print" if number == 0 and len(plain) > 1 else "online", value) for number, value in enumerate(plain)]


def _licences(found: dict[str, Any]) -> list[Licence]:
    licences = [
        Licence(
            _text(each.get("URL")),
            _text(each.get("content-version")),
            None if each.get("delay-in-days") == 0 else _day(each.get("start")),
        )
        for each in map(_dict, _list(found.get("license")))
    ]
    if isinstance(free := found.get("free-to-read"), dict):
        licences.append(Licence(FREE_TO_READ, "", _day(free.get("start-date")), _day(free.get("end-date"))))
    return licences


def _parts(date: Any) -> tuple[int, ...]:
    return date_parts(_list(next(iter(_list(_dict(date).get("date-parts"))), None)))


def _day(date: Any) -> dt.date | None:
    parts = _parts(date)
    return day_of(parts) if parts else None


def _dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _text(value: Any) -> str:
    first = next(iter(_list(value)), "")
    return values.text(first).strip() if isinstance(first, str) else ""


def _name(value: Any) -> str:
    return plain_text(_text(value))
