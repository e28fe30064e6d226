"""DataCite's JSON: a response of the REST API, a record or a list of them, or one of these on each line."""

import re
from collections.abc import Iterator
from typing import Any

from ingest.setup.importers.crossref.works import Work, author, date_parts
from ingest.setup.importers.json_stream import as_dict, as_list, as_name, as_text, documents
from ingest.setup.importers.repositories import deposits
from ingest.setup.importers.repositories.deposits import Deposit
from ingest.setup.records import Record, SetupFile
from reports.core.errors import UserError
from reports.core.funders import Funder

_MARK = re.compile(r'"type"\s*:\s*"dois"|"resourceTypeGeneral"|"publicationYear"|api\.datacite\.org|^\{\s*"errors"\s*:')
_NO_CONTENT = ("Journal", "Award", "Project")


def is_datacite(head: str) -> bool:
    return head.startswith(("{", "[")) and bool(_MARK.search(head)) and '"date-parts"' not in head


def read_datacite(file: SetupFile) -> Iterator[Record]:
    return deposits.records_of(_deposits(file), file)


def _deposits(file: SetupFile) -> Iterator[Deposit]:
    for found in (each for document in documents(file) for each in _attributes(document)):
        file.records += 1
        if found.get("state") == "draft":
            file.skipped["a draft"] += 1
        elif (kind := as_text(as_dict(found.get("types")).get("resourceTypeGeneral"))) in _NO_CONTENT:
            file.skipped[f"type {kind} is no item"] += 1
        else:
            yield _deposit(found, f"record {file.records}")


def _attributes(document: Any) -> Iterator[dict[str, Any]]:
    for each in as_list(document):
        if not isinstance(each, dict):
            raise UserError("it is not a DataCite response: it holds something other than records")
        if each.get("errors"):
            raise UserError("it is an error that DataCite answered with, not a list of records")
        for record in map(as_dict, as_list(each.get("data", each))):
            yield {"id": record.get("id"), **as_dict(record.get("attributes", record))}


def _deposit(found: dict[str, Any], place: str) -> Deposit:
    def listed(key: str) -> list[dict[str, Any]]:
        return list(map(as_dict, as_list(found.get(key))))

    deposit = Deposit(place, doi=as_text(found.get("doi")) or as_text(found.get("id")), url=as_text(found.get("url")))
    if doi := deposits.doi_in(deposit.doi):
        deposit.names = [doi, *deposits.names_in([deposit.url])]
    titles = {as_text(each.get("titleType")): as_name(each.get("title")) for each in reversed(listed("titles"))}
    deposit.name = ": ".join(filter(None, [titles.get(""), titles.get("Subtitle")])) or next(iter(titles.values()), "")
    deposit.publisher = as_name(as_dict(found.get("publisher")).get("name") or found.get("publisher"))
    types = as_dict(found.get("types"))
    deposit.types = [as_text(types.get(key)) for key in ("resourceTypeGeneral", "resourceType")]
    deposit.authors = list(map(_author, listed("creators")))
    deposit.funders = [
        Funder.of(as_name(each.get("funderName")), as_text(each.get("funderIdentifier")))
        for each in listed("fundingReferences")
    ]
    dates = {as_text(each.get("dateType")): deposits.date_in(as_text(each.get("date"))) for each in listed("dates")}
    year, issued = date_parts([found.get("publicationYear")]), dates.get("Issued", ())
    deposit.date = issued if issued and issued[:1] == (year or issued[:1]) else year
    deposit.embargo_end = dates.get("Available", ())
    deposit.rights = [as_text(each.get(key)) for each in listed("rightsList") for key in ("rightsUri", "rights")]
    deposit.isbns = [
        as_text(each.get("identifier")) for each in listed("identifiers") if each.get("identifierType") == "ISBN"
    ]
    for each in listed("relatedIdentifiers"):
        other = deposits.doi_in(as_text(each.get("relatedIdentifier")))
        if other and each.get("relationType") == "IsVersionOf":
            deposit.links["version_of"] = other
        # The DOI of a file in Dataverse continues its dataset's. A collection has parts too, but they are items.
        elif other and each.get("relationType") == "IsPartOf" and doi.lower().startswith(f"{other.lower()}/"):
            deposit.links["component_of"] = other
    deposit.container = _container(as_dict(found.get("container")), deposit)
    return deposit


def _author(creator: dict[str, Any]) -> str:
    ids = map(as_dict, as_list(creator.get("nameIdentifiers")))
    orcids = (
        as_text(each.get("nameIdentifier"))
        for each in ids
        if "orcid" in f"{each.get('nameIdentifierScheme')}{each.get('nameIdentifier')}".lower()
    )
    orcid, name = next(orcids, ""), as_name(creator.get("name"))
    given, family = as_name(creator.get("givenName")), as_name(creator.get("familyName"))
    if (given and family) or not name:
        return author(given, family, orcid)
    return author("", name) if creator.get("nameType") == "Organizational" else deposits.person(name, orcid)


def _container(found: dict[str, Any], deposit: Deposit) -> Work | None:
    kind = {"ISSN": "journal", "EISSN": "journal", "ISBN": "book"}.get(as_text(found.get("identifierType")))
    if not kind or not (identifier := as_text(found.get("identifier"))):
        return None
    work = Work(deposit.place, kind, name=as_name(found.get("title")), publisher=deposit.publisher, is_hearsay=True)
    work.issns, work.isbns = ({"online_issn": identifier}, []) if kind == "journal" else ({}, [identifier])
    work.dates = [deposit.date] if deposit.date else []
    return work
