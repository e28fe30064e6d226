"""A Crossref work, and the title or item that it is."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ingest.readers.formats.ojs import QUERY_PARTS
from ingest.setup.importers import values
from ingest.setup.importers.licences import Licence, access_from
from ingest.setup.records import BadValue, Record, SetupFile, Values
from reports.core import identifiers
from reports.core.errors import shown
from reports.core.funders import Funder

# By the names that the REST API gives to types of work.
_TITLE_TYPES = {
    "journal": "Journal",
    "proceedings": "Conference",
    "reference-book": "Reference_Work",
    **dict.fromkeys(("book", "monograph", "edited-book"), "Book"),
}
_ITEM_TYPES = {
    **dict.fromkeys(("journal-article", "posted-content"), "Article"),
    **dict.fromkeys(("book-chapter", "book-section", "book-part", "book-track"), "Book_Segment"),
    **dict.fromkeys(("peer-review", "other", "component"), "Other"),
    "proceedings-article": "Conference_Item",
    "reference-entry": "Reference_Item",
    "dissertation": "Thesis_or_Dissertation",
    "report": "Report",
    "report-component": "Report",
    "standard": "Standard",
    "dataset": "Dataset",
}
_MEDIA_TYPES = {"image": "Image", "video": "Audiovisual", "audio": "Sound"}
# The page of a submission in OJS, OPS or OMP, or of a chapter. That of a galley goes on after the id.
_SUBMISSION = r"(?:(?:article|preprint)/view|catalog/book)/([^/?#&|]+)(?:/version/\d+)?(/chapter/\d+)?(?:/version/\d+)?"
_JANEWAY = r"article/(?:id|pubid)/([\w.-]+)|(repository/)view/(\d+)"
# Its groups together are the name that the site's logs have.
_LANDING_PAGE = re.compile(rf"/(?:{_SUBMISSION}|{_JANEWAY})/?(?:[?#&].*)?$")
MOST_AUTHORS = 500


@dataclass
class Work:
    place: str
    type: str
    doi: str = ""
    name: str = ""
    url: str = ""
    publisher: str = ""
    authors: list[str] = field(default_factory=list)
    funders: list[Funder] = field(default_factory=list)
    dates: list[tuple[int, ...]] = field(default_factory=list)  # Each a year, with a month and day if known.
    issns: dict[str, str] = field(default_factory=dict)  # By the title's field.
    isbns: list[str] = field(default_factory=list)  # The online one first.
    licences: list[Licence] = field(default_factory=list)
    media_type: str = ""
    container: "Work | None" = None
    parent_doi: str = ""
    version_of: str = ""  # A DOI
    # Known only from what its items say of it.
    is_hearsay: bool = False
    record: Record | None = None


def author(given: str, family: str, orcid: str = "") -> str:
    name = values.text(f"{given} {family}").replace("|", " ").strip()
    bare = identifiers.orcid(orcid)
    return f"{name} (ORCID:{bare})" if name and bare else name


def date_parts(parts: Iterable[object]) -> tuple[int, ...]:
    """As much of a year, month and day as makes a date. Crossref's months above 12 are seasons and quarters."""
    found: list[int] = []
    for part in list(parts)[:3]:
        try:
            number = int(float(str(part)))
            dt.date(*[*found, number, 1, 1][:3])
        except (ValueError, OverflowError):
            break
        found.append(number)
    return tuple(found)


def page_names(url: str) -> list[str]:
    """The name that the logs of OJS, OPS, OMP or Janeway have for a landing page, if it is one."""
    page = _LANDING_PAGE.search(re.sub(QUERY_PARTS, "/", url))
    return ["".join(page.groups(""))] if page else []


def record_of(work: Work, file: SetupFile) -> Record | None:
    if work.type in _TITLE_TYPES:
        title = _title(work, file)
        if title is None:
            raise BadValue("", "this title has no name, ISSN, ISBN or DOI")
        return title
    if work.type not in _ITEM_TYPES:
        file.skipped[f"type {shown(work.type[:30])} is no title or item"] += 1
    elif not work.doi:
        file.skipped["no DOI"] += 1
    else:
        return _item(work, file)
    return None


def _title(work: Work, file: SetupFile) -> Record | None:
    if work.record:
        return work.record
    record = Record("titles", file, work.place, {}, foreign=True)
    isbns = [isbn for text in work.isbns if (isbn := record.parse("", identifiers.isbn, text))]
    found = _common(work, record)
    # The ISSN of a book or of proceedings is that of their series.
    if work.type == "journal" or (work.type == "proceedings" and not isbns):
        found |= {name: record.parse("", identifiers.issn, text) for name, text in work.issns.items()}
    key = next(filter(None, [*isbns, found.get("online_issn"), found.get("print_issn"), found["doi"], work.name]), "")
    if not key:
        return None
    record.guesses = {"data_type": _TITLE_TYPES[work.type], "isbn": next(iter(isbns), ""), "name": work.name or key}
    found.update(id=values.key_from(key), aliases=[*isbns, *found["aliases"]], publisher=work.publisher)
    found["authors"] = list(filter(None, work.authors))[:MOST_AUTHORS]
    if work.type != "journal" and work.dates:
        found["yop"] = min(work.dates)[0]
    if work.is_hearsay:
        record.guesses |= {name: found.pop(name, None) for name in ("name", "publisher", "yop") if found.get(name)}
    record.values = {name: value for name, value in found.items() if value}
    work.record = record
    return record


def _item(work: Work, file: SetupFile) -> Record:
    record = Record("items", file, work.place, {}, foreign=True)
    found = _common(work, record)
    if not found["doi"]:
        raise BadValue("", f"{shown(work.doi)} is not a DOI")
    data_type = _MEDIA_TYPES.get(work.media_type.partition("/")[0], _ITEM_TYPES[work.type])
    record.guesses = {"data_type": data_type, "name": found["doi"]}
    if version := {"journal-article": "VoR", "posted-content": "AO"}.get(work.type):
        record.guesses["article_version"] = version
    record.title = _title(work.container, file) if work.container else None
    found.update(id=values.key_from(found["doi"]), authors=list(filter(None, work.authors))[:MOST_AUTHORS])
    if work.type == "component":
        found.update(component_of=identifiers.bare_doi(work.parent_doi), aliases=[])
    found["version_of"] = identifiers.bare_doi(work.version_of)
    if first := _first_date(work):
        found |= {"yop": first[0]} if len(first) == 1 else {"publication_date": day_of(first)}
    record.values = {name: value for name, value in found.items() if value}
    return record


def _common(work: Work, record: Record) -> Values:
    first = _first_date(work)
    access_type, record.licences = access_from(
        work.licences, _last_day_of(first) if first else None, work.type == "posted-content"
    )
    return {
        "name": work.name,
        "doi": record.parse("", identifiers.doi, work.doi),
        "uri": record.parse("", identifiers.uri, work.url),
        "aliases": page_names(work.url),
        "access_type": access_type,
        "funders": values.funder_list(work.funders),
    }


def _first_date(work: Work) -> tuple[int, ...] | None:
    """Of two dates in one year or month, the fuller one."""
    return min(filter(None, work.dates), key=lambda parts: (*parts, 99), default=None)


def _last_day_of(parts: tuple[int, ...]) -> dt.date:
    """A licence that starts in the only known month or year of publication is taken to hold from the first."""
    year, month = (*parts, 12)[:2]
    return dt.date(year, month, parts[2] if len(parts) == 3 else calendar.monthrange(year, month)[1])


def day_of(parts: tuple[int, ...]) -> dt.date:
    """A year or a month stands for its first day."""
    return dt.date(*(*parts, 1, 1)[:3])
