"""What a repository says of one work, and the item or title that it is."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import unquote

from ingest.setup.importers import values
from ingest.setup.importers.crossref.works import MOST_AUTHORS, Work, author, date_parts, day_of, page_names, record_of
from ingest.setup.importers.licences import Licence, access_from
from ingest.setup.importers.markup import plain_text
from ingest.setup.records import BadValue, Record, SetupFile
from reports.core import identifiers
from reports.core.errors import UserError, shown
from reports.core.funders import Funder
from reports.core.tables.dates import parse_time
from reports.counter.vocabulary import ITEM_TYPE_OF_TITLE

UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
HANDLE = r"\d[\d.]*/[^/?#;|\s]+"
_HANDLE_URL = re.compile(rf"(?:^hdl:|^info:hdl/|hdl\.handle\.net/|/handle/)(?!10\.)({HANDLE})/?(?:[?#;]|$)")
# Of an item or one of its files in DSpace from version 7, and of an eprint.
_OTHER_PAGE = re.compile(rf"/(?:items|entities/\w+|bitstreams)/({UUID})|/id/eprint/(\d+)/?$")
_DOI = re.compile(r"(?i)^(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|(?:info:)?doi[:/]?\s*)?(10\.\d{4,}[\d.]*/\S+)$")
_ISO_DATE = re.compile(r"([12]\d{3})(?:-(\d\d?)(?:-(\d\d?))?)?(?:$|[T ]\d|/[12]\d{3})", re.ASCII)
_YEAR = re.compile(r"(?<!\d)(?:1[0-9]|20)\d\d(?!\d)", re.ASCII)
_ORCID = re.compile(r"(?i)[\s;,(\[]*(?:orcid:?\s*|(?:https?://)?orcid\.org/)*(?:\d{4}-){3}\d{3}[\dX][)\]]?")
_LIFE = re.compile(r",\s*\d{4}\??-(?:\d{4})?\.?$")
_ORGANIZATION = re.compile(r"(?i)univ|institut|depart|societ|council|cent(?:er|re)\b|\b(?:inc|ltd|llc|of|for)\b")
# In the words of OpenAIRE and of COAR.
_CLOSED = re.compile(r"(?i)(?:^|/)(?:(?:closed|restricted|limited)[ _]?access|c_14cb|c_16ec)$")
_EMBARGOED = re.compile(r"(?i)(?:^|/)(?:embargoed[ _]?access|c_f1cf)$")
_OPEN = re.compile(r"(?i)(?:^|/)(?:open[ _]?access|c_abf2)$|^cc[ _-]?(?:by|0)\b|^creative commons")

# The first that fits one of a deposit's words for its type, which have no spaces or capitals by then.
_TYPES = {
    "Book_Segment": "chapter|bookpart|booksection|partofbook|bookitem|cap[ií]tulo|buchbeitrag",
    "Thesis_or_Dissertation": "thesis|theses|dissertat|disserta[cç]|^tesis|^tese|^thèse",
    "Conference_Item": "conference|proceeding",
    "News_Item": "newspaper|contributiontoperiodical",
    "Article": "article|art[ií]culo|artigo|artikel|preprint|datapaper|^bookreview|^review$",
    "Book": "^(?:edited|authored|e)?book$|^libro$|^livro$|^buch$",
    "Report": "report|workingpaper|discussionpaper|^monograph$",  # EPrints' monograph is a report.
    "Dataset": "dataset|^data$|researchdata",
    "Software": "software|computationalnotebook",
    "Audiovisual": "audiovisual|video|movingimage|animation",
    "Sound": "sound|audio|recording",
    "Image": "image|photograph|^map$",
    "Interactive_Resource": "interactiveresource",
    "Patent": "patent",
    "Standard": "^standard$",
}
# COAR's resource types, which OpenAIRE asks for as URIs that end in c_ and one of these.
_COAR = {
    "bookpart": "3248",
    "thesis": "46ec 7a1f bdcc db06",
    "conference": "c94f 5794 18cp 6670 18co f744",
    "newspaper": "998f",
    "article": "6501 2df8fbb1 dcae04bc beb9 3e5a 545b b239 7acd ba08",
    "preprint": "816b",
    "book": "2f33",
    "report": "93fc 8042 18gh 18ws 18hj 18op 186u 18wq 18ww",
    "dataset": "ddb1 cb28",
    "software": "5ce6 c950",
    "video": "8a7e 12ce",
    "sound": "18cc",
    "image": "c513 ecc8 12cd",
    "interactiveresource": "e9a0",
    "patent": "15cd",
    "text": "18cf",
    "publishedversion": "970fb48d4fbd8a85",
    "acceptedversion": "ab4af688f83e57aa",
}
_COAR_WORDS = {f"c{code}": word for word, codes in _COAR.items() for code in codes.split()}
_NO_TYPE = re.compile("^(?:text|(?:non)?peerreviewed|.*version|)$")
_VERSIONS = {"publishedversion": "VoR", "acceptedversion": "AM", "submittedversion": "SMUR", "preprint": "AO"}


@dataclass
class Deposit:
    place: str
    # What logs may call it. The first is its id, and without any its DOI is.
    names: list[str] = field(default_factory=list)
    name: str = ""
    doi: str = ""
    url: str = ""
    publisher: str = ""
    types: list[str] = field(default_factory=list)  # In the repository's own words, the most telling first.
    authors: list[str] = field(default_factory=list)
    funders: list[Funder] = field(default_factory=list)
    date: tuple[int, ...] = ()
    isbns: list[str] = field(default_factory=list)
    rights: list[str] = field(default_factory=list)
    embargo_end: tuple[int, ...] = ()
    container: Work | None = None
    links: dict[str, str] = field(default_factory=dict)  # The DOIs for version_of and component_of.


def records_of(deposits: Iterable[Deposit], file: SetupFile) -> Iterator[Record]:
    """The reader counts the file's records, since it skips some."""
    for deposit in deposits:
        try:
            if deposit.names or deposit.doi:
                yield _record(deposit, file)
            else:
                file.skipped["no id, handle or DOI"] += 1
        except BadValue as error:
            file.refuse(deposit.place, error)
    if not file.records:
        file.warn("", "it holds no records")


def _record(deposit: Deposit, file: SetupFile) -> Record:
    words = [word for each in deposit.types for word in _words(each)]
    data_type = _data_type(words)
    record = Record("titles" if data_type == "Book" else "items", file, deposit.place, {}, foreign=True)
    doi = record.parse("", identifiers.doi, deposit.doi)
    names = list(dict.fromkeys(values.key_from(values.text(name)) for name in deposit.names or [doi] if name))
    if not names:
        raise BadValue("", f"{shown(deposit.doi)} is not a DOI")
    access_type, record.licences = _access(deposit)
    found = {
        "id": names[0],
        "aliases": names[1:],
        "name": deposit.name,
        "uri": record.parse("", identifiers.uri, deposit.url),
        "authors": list(dict.fromkeys(filter(None, deposit.authors)))[:MOST_AUTHORS],
        "funders": values.funder_list(deposit.funders),
        "access_type": access_type,
    }
    # A repository may give the DOI of the publisher's version, or of a later one.
    record.guesses = {"data_type": data_type, "name": names[0], "doi": doi}
    if data_type == "Book":
        isbns = [isbn for text in deposit.isbns if (isbn := record.parse("", identifiers.isbn, text))]
        record.guesses["isbn"] = next(iter(isbns), "")
        found |= {"publisher": deposit.publisher, "yop": deposit.date and deposit.date[0], "aliases": names[1:] + isbns}
    else:
        if data_type == "Article":
            record.guesses["article_version"] = next(filter(None, map(_VERSIONS.get, words)), "")
        found |= {"publication_date": day_of(deposit.date)} if deposit.date[1:] else {"yop": sum(deposit.date)}
        found |= deposit.links
        if deposit.container and data_type == ITEM_TYPE_OF_TITLE[deposit.container.type.capitalize()]:
            record.title = record_of(deposit.container, file)
    record.values = {name: value for name, value in found.items() if value}
    return record


def _words(text: str) -> list[str]:
    """A URI's last part names the type. Other text may give several names, as "Livre / Book" does."""
    parts = text.lower().rstrip("/").split("/")
    words = [re.sub(r"[\W_]", "", part) for part in (parts[-1:] if re.match(r"\w+:\S+$", text) else parts)]
    return [_COAR_WORDS.get(word, word) for word in words]


def _data_type(words: list[str]) -> str:
    for word in words:
        for data_type, pattern in _TYPES.items():
            if re.search(pattern, word):
                return data_type
    return "Unspecified" if all(map(_NO_TYPE.match, words)) else "Other"


def _access(deposit: Deposit) -> tuple[str, dict[dt.date, str]]:
    """A licence says what readers may do once they have access, so a statement on access goes before it."""
    rights = deposit.rights
    if any(map(_CLOSED.search, rights)):
        return "Controlled", {}
    if any(map(_EMBARGOED.search, rights)):
        return "Controlled", {day_of(deposit.embargo_end): "Open"} if deposit.embargo_end[1:] else {}
    if any(map(_OPEN.search, rights)):
        return "Open", {}
    return access_from(list(map(Licence, rights)), None, is_manuscript=False)


def handle_in(text: str) -> str:
    match = _HANDLE_URL.search(unquote(text))
    return match[1] if match else ""


def doi_in(text: str) -> str:
    match = _DOI.match(unquote(text) if "doi.org/" in text else text)
    return match[1] if match else ""


def names_in(urls: Iterable[str]) -> list[str]:
    """The names by which the presets know the pages at these URLs."""
    found = []
    for url in urls:
        other = _OTHER_PAGE.search(url)
        found += [handle_in(url), *page_names(url), other and (other[1] or other[2])]
    return list(filter(None, found))


def date_in(text: str) -> tuple[int, ...]:
    """An ISO date or a part of one, or another date that is not in doubt, and otherwise any year."""
    if match := _ISO_DATE.match(text):
        return date_parts(filter(None, match.groups()))
    if re.search(r"\d\W.*\d\W*\d{3}|\d{4}\W\d+\W\d", text):  # It has a day beside its year.
        with suppress(UserError):
            return parse_time(text).timetuple()[:3]
    return date_parts(_YEAR.findall(text)[:1])


def person(text: str, orcid: str = "") -> str:
    """With the given name first, as Crossref has it. The text may end in an ORCID iD, or in years of life."""
    text = plain_text(text)
    name = _LIFE.sub("", _ORCID.sub("", text)).strip(" ,;")
    if name.startswith("(:"):  # DataCite's codes for a name that is not known, such as (:unav).
        return ""
    family, *given = (part.strip() for part in name.split(","))
    if len(given) == 1 and not _ORGANIZATION.search(name):
        return author(given[0], family, orcid or text)
    return author("", name, orcid or text)
