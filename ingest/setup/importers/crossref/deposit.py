"""Crossref's deposit XML, of any schema version."""

import datetime as dt
from collections.abc import Iterator

from ingest.setup.importers.crossref.works import Work, author, date_parts
from ingest.setup.importers.licences import FREE_TO_READ, Licence
from ingest.setup.importers.markup import plain_text
from ingest.setup.importers.xml_stream import Element, elements, tag_of, text_of
from ingest.setup.records import SetupFile
from reports.core.funders import Funder

_TITLES = {
    "journal_metadata": "journal",
    **dict.fromkeys(("book_metadata", "book_series_metadata", "book_set_metadata"), "book"),
    **dict.fromkeys(("proceedings_metadata", "proceedings_series_metadata"), "proceedings"),
}
_PARTS = {
    "journal_article": "journal-article",
    "conference_paper": "proceedings-article",
    "content_item": "book-chapter",
}
_OTHERS = {
    **{name: name.replace("_", "-") for name in ("posted_content", "peer_review", "pending_publication")},
    **{name: name for name in ("dissertation", "dataset", "grant")},
    **dict.fromkeys(("report-paper_metadata", "report-paper_series_metadata"), "report"),
    "standard_metadata": "standard",
    "database_metadata": "database",
}
_DATES = (
    *("publication_date", "posted_date", "approval_date", "review_date"),
    *("database_date/{*}publication_date", "database_date/{*}creation_date"),
)
_PROGRAMS = ("{*}program", "{*}crossmark/{*}custom_metadata/{*}program")
_GROUPS = ("journal", "book", "conference", "report-paper", "standard", "database", "sa_component", "doi_record")


def read_deposit(file: SetupFile) -> Iterator[Work]:
    title: Work | None = None
    issue_dates: list[tuple[int, ...]] = []
    for element in elements(file, [*_TITLES, *_PARTS, *_OTHERS, *_GROUPS, "journal_issue"]):
        tag = tag_of(element)
        work = None
        if tag in _GROUPS:
            yield from _components(element, element.get("parent_doi", ""))
            title, issue_dates = None, []
        elif tag == "journal_issue":
            issue_dates = _dates(element)
            work = _work(element, "journal-issue") if element.find("{*}doi_data") is not None else None
        elif tag in _TITLES:
            is_reference = element.getparent() is not None and element.getparent().get("book_type") == "reference"
            work = title = _work(element, "reference-book" if is_reference else _TITLES[tag])
        elif tag in _PARTS:
            work = _part(element, title, issue_dates)
        else:
            work = _work(element, _OTHERS[tag])
        if work:
            yield work
            yield from _components(element, work.doi if tag not in (*_TITLES, "journal_issue") else "")
        _forget(element)


def _forget(element: Element) -> None:
    """Keep memory flat. A chapter within a chapter leaves alone what its parent has still to read."""
    element.clear(keep_tail=True)
    parent = element.getparent()
    if parent is not None and tag_of(parent) not in (*_PARTS, *_OTHERS, *_TITLES):
        while (before := element.getprevious()) is not None and tag_of(before) != "component_list":
            parent.remove(before)


def _part(element: Element, title: Work | None, issue_dates: list[tuple[int, ...]]) -> Work:
    kind = _PARTS[tag_of(element)]
    if kind == "book-chapter" and (title is None or title.type == "reference-book"):
        kind = "reference-entry" if title else "report-component"
    work = _work(element, kind)
    # The volumes of a series may be one title, which has only one year.
    volume_dates = title.dates if title and title.type == "proceedings" else []
    work.container, work.dates = title, work.dates or issue_dates or volume_dates
    return work


def _components(element: Element, parent_doi: str) -> Iterator[Work]:
    for component in element.iterfind("{*}component_list/{*}component"):
        work = _work(component, "component")
        work.parent_doi = parent_doi
        work.name = work.name or _name(component, "description")
        work.media_type = next((each.get("mime_type", "") for each in component.iterfind("{*}format")), "")
        yield work
        yield from _components(component, parent_doi)


def _work(element: Element, kind: str) -> Work:
    name = _name(element, "titles", "title") or _name(element, "full_title") or _name(element, "proceedings_title")
    # A component's subtitle is its whole caption.
    if kind != "component" and (subtitle := _name(element, "titles", "subtitle")):
        name = f"{name}: {subtitle}"
    work = Work(f"line {element.sourceline}", kind, text_of(element, "doi_data", "doi"), name)
    work.url = text_of(element, "doi_data", "resource")
    work.authors, work.dates, work.licences = _authors(element), _dates(element), _licences(element)
    work.funders = [funder for path in _PROGRAMS for each in element.iterfind(path) for funder in _funders(each)]
    for relation in element.iterfind("{*}program/{*}related_item/{*}intra_work_relation"):
        if (relation.get("relationship-type"), relation.get("identifier-type")) == ("isVersionOf", "doi"):
            work.version_of = work.version_of or text_of(relation)
    if tag_of(element) in _TITLES:
        work.publisher = _name(element, "publisher", "publisher_name")
        for issn in (*element.iterfind("{*}issn"), *element.iterfind("{*}series_metadata/{*}issn")):
            work.issns["online_issn" if issn.get("media_type") == "electronic" else "print_issn"] = text_of(issn)
        isbns = sorted(element.iterfind("{*}isbn"), key=lambda isbn: isbn.get("media_type") != "electronic")
        work.isbns = list(map(text_of, isbns))
        if kind == "proceedings" and work.issns and not isbns:  # Known by its ISSN, the title is the series.
            work.name = _name(element, "series_metadata", "titles", "title") or work.name
    return work


def _authors(element: Element) -> list[str]:
    found = []
    for person in (*element.iterfind("{*}contributors/*"), *element.iterfind("{*}person_name")):
        roles = {person.get("contributor_role"), *(role.get("type") for role in person.iterfind("{*}role"))} - {None}
        if roles and "author" not in roles:
            continue
        if tag_of(person) == "person_name":
            found.append(author(_name(person, "given_name"), _name(person, "surname"), text_of(person, "ORCID")))
        elif tag_of(person) == "organization":
            found.append(author("", _name(person)))
    return found


def _funders(group: Element) -> Iterator[Funder]:
    """An id belongs inside its funder's name. Many deposits put it beside, which is plain only beside a single name."""
    names = [
        (plain_text(" ".join([name.text or "", *(part.tail or "" for part in name)])), _funder_ids(name))
        for name in _assertions(group, "funder_name")
    ]
    beside = _funder_ids(group)
    if len(names) == 1 and _fit(joined := Funder.of(names[0][0], *names[0][1], *beside), beside):
        yield joined
    else:
        yield from (Funder.of(name, *ids) for name, ids in names)
        yield from (Funder.of("", each) for each in beside)
    for inner in _assertions(group, "fundgroup"):
        yield from _funders(inner)


def _fit(funder: Funder, ids: list[str]) -> bool:
    """Whether none of them is another funder's."""
    others = [Funder.of("", each) for each in ids]
    return all(each.ror in ("", funder.ror) and each.doi in ("", funder.doi) for each in others)


def _funder_ids(element: Element) -> list[str]:
    return list(map(text_of, _assertions(element, "funder_identifier", "ror")))


def _assertions(element: Element, *names: str) -> list[Element]:
    return [each for each in element.iterfind("{*}assertion") if each.get("name") in names]


def _dates(element: Element) -> list[tuple[int, ...]]:
    for tag in _DATES:
        dates = (
            date_parts(text_of(each, part) for part in ("year", "month", "day"))
            for each in element.iterfind(f"{{*}}{tag}")
        )
        if found := list(filter(None, dates)):
            return found
    return []


def _licences(element: Element) -> list[Licence]:
    return [
        Licence(
            text_of(each) if tag_of(each) == "license_ref" else FREE_TO_READ,
            each.get("applies_to", ""),
            _day(each.get("start_date", "")),
            _day(each.get("end_date", "")),
        )
        for path in _PROGRAMS
        for each in element.iterfind(f"{path}/*")
        if tag_of(each) in ("license_ref", FREE_TO_READ)
    ]


def _day(text: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text.strip()[:10])
    except ValueError:
        return None


def _name(element: Element, *path: str) -> str:
    return plain_text(text_of(element, *path))
