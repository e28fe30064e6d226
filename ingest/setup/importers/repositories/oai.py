"""Responses of OAI-PMH with Dublin Core records, as OJS, DSpace and EPrints give them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from ingest.setup.importers.crossref.works import Work
from ingest.setup.importers.markup import plain_text
from ingest.setup.importers.repositories import deposits
from ingest.setup.importers.repositories.deposits import HANDLE, UUID, Deposit
from ingest.setup.importers.xml_stream import Element, elements, forget, tag_of, text_of
from ingest.setup.records import Record, SetupFile
from reports.core.errors import UserError, shown
from reports.core.funders import Funder

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
# The end of a record's identifier in OJS or OPS, in DSpace, and in EPrints or Janeway.
_OWN_ID = re.compile(rf":(?:(?:article|preprint)/(\d+)|({HANDLE})|0*(\d+))$", re.ASCII)
_ISSN = re.compile(r"\d{4}-\d{3}[\dXx]", re.ASCII)
_ISBN = re.compile(r"(?i)(?:urn:)?isbn:? ?[\dX -]{10,17}|97[89][\d -]{10,14}", re.ASCII)
_TIMESTAMP = re.compile(r"T\d\d:")
_EMBARGO_END, _GRANT = "info:eu-repo/date/embargoEnd/", "info:eu-repo/grantAgreement/"
_OTHER_VERBS = ("Identify", "ListIdentifiers", "ListMetadataFormats", "ListSets")
_MORE_PAGES = "OAI-PMH gives a list in pages. Load them all, up to the one whose resumptionToken is empty."


def is_oai(head: str) -> bool:
    return head.startswith("<") and ("/OAI/2.0/oai_dc" in head or ("<OAI-PMH" in head and "crossref.org/" not in head))


def read_oai(file: SetupFile) -> Iterator[Record]:
    return deposits.records_of(_deposits(file), file)


def _deposits(file: SetupFile) -> Iterator[Deposit]:
    journals = lru_cache(maxsize=100)(_journal)
    for element in elements(file, ["record", "dc", "error", "resumptionToken", *_OTHER_VERBS]):
        tag = tag_of(element)
        if tag == "dc" and next(element.iterancestors("{*}record"), None) is not None:
            continue  # It is read with its record. Some harvesters save it alone.
        if tag in ("record", "dc"):
            file.records += 1
            if element.find("{*}header[@status='deleted']") is not None:
                file.skipped["deleted there, which deletes nothing here"] += 1
            else:
                deposit, fields = _deposit(element)
                if ":article/" in text_of(element, "header", "identifier") or "/article/view/" in deposit.url:
                    deposit.container = journals(*_source(fields["source"]), deposit.publisher)
                    deposit.types.insert(0, "article")  # Its other types are the names of sections.
                if deposit.container:
                    deposit.container.place = deposit.place
                yield deposit
            forget(element)
        elif tag == "resumptionToken":
            file.notes += [_MORE_PAGES] if text_of(element) else []
        elif tag != "error":
            raise UserError(f"it answers {tag}, which has no metadata. Ask for ListRecords")
        elif (code := element.get("code", "")) != "noRecordsMatch":
            raise UserError(f"it is the error {shown(code)} that the repository answered with, not a list of records")


def _deposit(record: Element) -> tuple[Deposit, dict[str, list[str]]]:
    place, dc = f"line {record.sourceline}", record if tag_of(record) == "dc" else record.find("{*}metadata/{*}dc")
    if dc is None:
        raise UserError(f"the record in {place} has no Dublin Core. Ask for it with metadataPrefix=oai_dc")
    fields, creators = defaultdict(list), defaultdict(list)
    for each in dc:
        if text := text_of(each):
            fields[tag_of(each)].append(text)
            if tag_of(each) == "creator":
                creators[each.get(_LANGUAGE)].append((text.partition("; ")[0], " ".join([text, *each.values()])))
    identifier = text_of(record, "header", "identifier")
    deposit = Deposit(place, name=plain_text(_first(fields["title"])), types=fields["type"], rights=fields["rights"])
    _identify(deposit, identifier, fields)
    # OJS names every author again in each language. Elsewhere a language belongs to one name.
    is_ojs = re.search(r":(?:article|preprint|publicationFormat)/", identifier)
    named = max(creators.values(), key=len, default=[]) if is_ojs else chain(*creators.values())
    deposit.authors = [deposits.person(*each) for each in named]
    deposit.publisher = plain_text(_first(fields["publisher"]))
    deposit.funders = [Funder.of(each.split("/")[2]) for each in fields["relation"] if each.startswith(_GRANT)]
    dates = [each for each in fields["date"] if not each.startswith("info:")]
    # DSpace also gives the moments at which it took the item in.
    issued = [each for each in dates if not _TIMESTAMP.search(each)] or dates
    deposit.date = min(filter(None, map(deposits.date_in, issued)), key=lambda parts: (*parts, 99), default=())
    ends = (each.removeprefix(_EMBARGO_END) for each in fields["date"] + fields["rights"] if _EMBARGO_END in each)
    deposit.embargo_end = deposits.date_in(next(ends, ""))
    return deposit, fields


def _identify(deposit: Deposit, identifier: str, fields: dict[str, list[str]]) -> None:
    stated = fields["identifier"]
    urls = [each for each in stated if each.startswith(("http://", "https://")) and not deposits.doi_in(each)]
    match = _OWN_ID.search(identifier)
    own = ["".join(match.groups(""))] if match else []
    # EPrints has its files' URLs as identifiers, and its page and DOI as relations.
    is_eprint = bool(match and match[3])
    related = fields["relation"] if is_eprint else []
    endings = tuple(f"/{name}{slash}" for name in own for slash in ("", "/"))
    pages = (each for each in urls + related if each.startswith("http") and each.endswith(endings))
    deposit.url = next(pages, "") or _first([each for each in urls if deposits.names_in([each])] or urls)
    deposit.doi = _first(list(filter(None, map(deposits.doi_in, stated + related))))
    deposit.isbns = list(filter(_ISBN.fullmatch, stated))
    # Other pages may be on other sites, where the same names mean other items.
    files = [each for each in stated + fields["relation"] if "/bitstreams/" in each]
    deposit.names = own + deposits.names_in([deposit.url, *files]) + re.findall(f"{UUID}$", identifier)
    if not (deposit.names or deposit.doi) and identifier:
        deposit.names = [identifier]


def _source(sources: list[str]) -> tuple[str, tuple[str, ...]]:
    """OJS gives "Journal; Issue; Pages" in each language, then the online and the print ISSN, and the issue's DOI."""
    names = [each for each in sources if not _ISSN.fullmatch(each) and not deposits.doi_in(each)]
    return plain_text(_first(names)).partition(";")[0].strip(), tuple(filter(_ISSN.fullmatch, sources))


def _journal(name: str, issns: tuple[str, ...], publisher: str) -> Work | None:
    journal = Work("", "journal", name=name, publisher=publisher, is_hearsay=True)
    journal.issns = dict(zip(("online_issn", "print_issn"), issns, strict=False))
    return journal if name or issns else None


def _first(texts: list[str]) -> str:
    return texts[0] if texts else ""
