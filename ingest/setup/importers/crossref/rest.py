"""Crossref's REST JSON: a response, a work or a list of them, or one of these on each line."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from ingest.setup.importers.crossref.works import Work, author, date_parts, day_of
from ingest.setup.importers.json_stream import as_dict, as_list, as_name, as_text, documents
from ingest.setup.importers.licences import FREE_TO_READ, Licence
from ingest.setup.records import SetupFile
from reports.core.errors import UserError
from reports.core.funders import Funder

_CONTAINERS = {
    "journal-article": "journal",
    "proceedings-article": "proceedings",
    "reference-entry": "reference-book",
    **dict.fromkeys(("book-chapter", "book-section", "book-part", "book-track"), "book"),
}


def read_rest(file: SetupFile) -> Iterator[Work]:
    """Chapters without an ISBN come last, since they can only find a book that is known by then."""
    chapters = []
    for number, found in enumerate((each for document in documents(file) for each in _works(document)), 1):
        work = _work(found, f"record {number}")
        if work.container and work.container.type in ("book", "reference-book") and not work.container.isbns:
            chapters.append(work)
        else:
            yield work
    yield from chapters


def _works(document: Any) -> Iterator[dict[str, Any]]:
    for each in document if isinstance(document, list) else [document]:
        if not isinstance(each, dict):
            raise UserError("it is not a Crossref response: it holds something other than works")
        if each.get("status") in ("failed", "error"):
            raise UserError("it is an error that Crossref answered with, not a list of works")
        message = as_dict(each.get("message", each))
        yield from map(as_dict, as_list(message["items"])) if "items" in message else [message]


def _work(found: dict[str, Any], place: str) -> Work:
    kind = as_text(found.get("type"))
    name = ": ".join(
        filter(None, [as_name(found.get("title")), "" if kind == "component" else as_name(found.get("subtitle"))])
    )
    work = Work(place, kind, as_text(found.get("DOI")), name, publisher=as_name(found.get("publisher")))
    work.url = as_text(as_dict(as_dict(found.get("resource")).get("primary")).get("URL"))
    work.authors = [
        author(as_name(each.get("given")), as_name(each.get("family") or each.get("name")), as_text(each.get("ORCID")))
        for each in map(as_dict, as_list(found.get("author")))
    ]
    work.funders = [_funder(as_dict(each)) for each in as_list(found.get("funder"))]
    dates = ("issued", "published", "published-online", "published-print", "posted")
    work.dates = [parts for key in dates if (parts := _parts(found.get(key)))]
    work.licences = _licences(found)
    relations = as_dict(found.get("relation"))
    parents = as_list(relations.get("is-component-of") or relations.get("is-part-of"))
    work.parent_doi = next((as_text(as_dict(parent).get("id")) for parent in parents), "")
    work.version_of = next((as_text(as_dict(other).get("id")) for other in as_list(relations.get("is-version-of"))), "")

    # Front matter has the type `other`, and belongs to its book all the same.
    if kind == "other" and found.get("ISBN") and found.get("container-title"):
        work.type = kind = "book-chapter"
    holder = work
    if kind in _CONTAINERS:
        # A series comes before its book.
        names = as_list(found.get("container-title"))
        name = as_name(names if kind == "journal-article" else names[::-1])
        holder = work.container = Work(place, _CONTAINERS[kind], name=name, publisher=work.publisher, is_hearsay=True)
        holder.dates = work.dates
    holder.issns = {f"{medium}_issn": value for medium, value in _typed(found, "ISSN")}
    holder.isbns = [value for _, value in sorted(_typed(found, "ISBN"), key=lambda pair: pair[0] != "online")]
    return work


def _funder(found: dict[str, Any]) -> Funder:
    ids = (as_text(as_dict(each).get("id")) for each in as_list(found.get("id")))
    return Funder.of(as_name(found.get("name")), as_text(found.get("DOI")), *ids)


def _typed(found: dict[str, Any], key: str) -> list[tuple[str, str]]:
    """Each ISSN or ISBN with its medium. Where a record names none, two are print and online, and one is online."""
    if typed := list(map(as_dict, as_list(found.get(f"{key.lower()}-type")))):
        return [("print" if each.get("type") == "print" else "online", as_text(each.get("value"))) for each in typed]
    plain = list(map(as_text, as_list(found.get(key))))
    return [("print" if number == 0 and len(plain) > 1 else "online", value) for number, value in enumerate(plain)]


def _licences(found: dict[str, Any]) -> list[Licence]:
    licences = [
        Licence(
            as_text(each.get("URL")),
            as_text(each.get("content-version")),
            None if each.get("delay-in-days") == 0 else _day(each.get("start")),
        )
        for each in map(as_dict, as_list(found.get("license")))
    ]
    if isinstance(free := found.get("free-to-read"), dict):
        licences.append(Licence(FREE_TO_READ, "", _day(free.get("start-date")), _day(free.get("end-date"))))
    return licences


def _parts(date: Any) -> tuple[int, ...]:
    return date_parts(as_list(next(iter(as_list(as_dict(date).get("date-parts"))), None)))


def _day(date: Any) -> dt.date | None:
    parts = _parts(date)
    return day_of(parts) if parts else None
