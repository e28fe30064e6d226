"""ONIX 3 for books, with reference names or short tags. A product is a book, and its content items are its segments."""

import re
from collections.abc import Iterator

from ingest.setup.importers import values
from ingest.setup.importers.crossref.works import MOST_AUTHORS, author, date_parts, day_of
from ingest.setup.importers.licences import Licence, access_from
from ingest.setup.importers.markup import plain_text
from ingest.setup.importers.repositories.deposits import names_in, person
from ingest.setup.importers.xml_stream import Element, elements, forget, text_of
from ingest.setup.records import BadValue, Record, SetupFile, Values
from reports.core import identifiers
from reports.core.errors import UserError
from reports.core.funders import Funder

# The short tag of an element that holds others is its name in lower case.
_SHORT_TAGS = {
    "NotificationType": "a002", "ProductForm": "b012", "Subtitle": "b029", "TitlePrefix": "b030",
    "TitleWithoutPrefix": "b031", "SequenceNumber": "b034", "ContributorRole": "b035", "PersonName": "b036",
    "PersonNameInverted": "b037", "NamesBeforeKey": "b039", "KeyNames": "b040", "CorporateName": "b047",
    "ImprintName": "b079", "PublisherName": "b081", "WorkIDType": "b201", "TitleType": "b202", "TitleText": "b203",
    "ProductIDType": "b221", "IDValue": "b244", "PrefixToKey": "b247", "TextItemIDType": "b285",
    "PublishingRole": "b291", "WebsiteLink": "b295", "Date": "b306", "WebsiteRole": "b367",
    "TitleElementLevel": "x409", "NameIDType": "x415", "TextType": "x426", "PublisherIDType": "x447",
    "PublishingDateRole": "x448", "WorkRelationCode": "x454", "ProductRelationCode": "x455",
    "EpubLicenseExpressionLink": "x510", "DateFormat": "j260",
}  # fmt: skip

# From ONIX's code lists.
_SKIPPED = {"05": "deleted there, which deletes nothing here", "88": "a test record", "89": "a test record"}
_NO_BOOKS = ("A", "P", "V", "X", "Z")  # Audio, calendars and the like, video, trade material, merchandise
_ISBNS, _GTIN, _DOI, _ORCID = ("15", "02"), "03", "06", "21"
_OTHER_FORMATS = ("06", "13", "27")
_AUTHORS = ("A01", "A02")
_FUNDERS, _FUNDER_IDS = ("14", "15", "16"), ("32", "40")
_DATES = ("19", "01", "11")  # In print first: for an older book, the e-book's year is that of its scanning.
_OWN_PAGE, _FULL_CONTENT, _OPEN_ACCESS_STATEMENT = "02", "29", "20"
_MANIFESTATION_OF = _DISTINCTIVE_TITLE = _PUBLISHER = "01"
_ELIDING = ("'", "’")  # As in L'Étranger.


def is_onix(head: str) -> bool:
    return head.startswith("<") and bool(
        re.search(r"<(?:\w+:)?ONIX[Mm]essage\b|<RecordReference>|editeur\.org/onix/", head)
    )


def read_onix(file: SetupFile) -> Iterator[Record]:
    for product in elements(file, ["Product", "product"]):
        if _all(product, "ProductForm") or _all(product, "Title"):
            raise UserError("it is ONIX 2, which is not read. Export it as ONIX 3")
        file.records += 1
        try:
            yield from _records(product, file)
        except BadValue as error:
            file.refuse(f"line {product.sourceline}", error)
        forget(product)
    if not file.records:
        file.warn("", "it holds no products")


def _records(product: Element, file: SetupFile) -> Iterator[Record]:
    if reason := _SKIPPED.get(_text(product, "NotificationType")):
        file.skipped[reason] += 1
    elif _text(product, "DescriptiveDetail/ProductForm").startswith(_NO_BOOKS):
        file.skipped["no book"] += 1
    elif book := _book(product, file):
        yield book
        for content in _all(product, "ContentDetail/ContentItem"):
            if segment := _segment(content, book, _date(product)):
                yield segment
    else:
        file.skipped["no ISBN or DOI"] += 1


def _book(product: Element, file: SetupFile) -> Record | None:
    record = Record("titles", file, f"line {product.sourceline}", {}, foreign=True)
    isbns = _isbns(record, product)
    works = _where(product, "RelatedMaterial/RelatedWork", "WorkRelationCode", _MANIFESTATION_OF)
    dois = _ids(product, "Product", _DOI) + [doi for work in works for doi in _ids(work, "Work", _DOI)]
    doi = record.parse("", identifiers.doi, next(iter(dois), ""))
    if not (key := next(iter(isbns), doi)):
        return None
    # Each format of a book is a product. Naming each other's ISBNs, they become one title.
    others = _where(product, "RelatedMaterial/RelatedProduct", "ProductRelationCode", *_OTHER_FORMATS)
    other_isbns = [isbn for other in others for isbn in _isbns(record, other)]
    pages = _links(product, _OWN_PAGE)
    publishers = _where(product, "PublishingDetail/Publisher", "PublishingRole", _PUBLISHER)
    stated_open = _where(product, "CollateralDetail/TextContent", "TextType", _OPEN_ACCESS_STATEMENT)
    found: Values = {
        "id": values.key_from(key),
        "doi": doi,
        "uri": record.parse("", identifiers.uri, next(iter(pages), "")),
        "aliases": [*isbns, *other_isbns, *names_in(pages + _links(product, _FULL_CONTENT))],
        "publisher": _name(publishers[0], "PublisherName") if publishers else "",
        "funders": _funders(product, "PublishingDetail/Publisher"),
        "yop": sum(_date(product)[:1]),
    }
    for detail in _all(product, "DescriptiveDetail"):
        found |= _description(detail)
    found["access_type"] = "Open" if stated_open else found.get("access_type")
    imprint = _name(product, "PublishingDetail/Imprint/ImprintName")
    record.guesses = {"data_type": "Book", "isbn": next(iter(isbns), ""), "name": key, "publisher": imprint}
    record.values = {name: value for name, value in found.items() if value}
    return record


def _segment(content: Element, book: Record, date: tuple[int, ...]) -> Record | None:
    record = Record("items", book.file, f"line {content.sourceline}", {}, foreign=True, title=book)
    dois = [doi for item in _all(content, "TextItem") for doi in _ids(item, "TextItem", _DOI)]
    doi = record.parse("", identifiers.doi, next(iter(dois), ""))
    if not doi or doi == book.values.get("doi"):
        return None
    found = _description(content) | {"id": values.key_from(doi), "doi": doi, "funders": _funders(content, "Publisher")}
    found["authors"] = found["authors"] or book.values.get("authors")
    found["publication_date"] = date[1:] and day_of(date)
    record.guesses = {"data_type": "Book_Segment", "name": doi}
    record.values = {name: value for name, value in found.items() if value}
    return record


def _description(element: Element) -> Values:
    """What a product and a content item have alike."""
    people = sorted(_where(element, "Contributor", "ContributorRole", *_AUTHORS), key=_sequence)
    links = _all(element, "EpubLicense/EpubLicenseExpression/EpubLicenseExpressionLink")
    return {
        "name": _title(element),
        "authors": list(filter(None, map(_author, people)))[:MOST_AUTHORS],
        "access_type": access_from([Licence(text_of(link)) for link in links], None, is_manuscript=False)[0],
    }


def _title(element: Element) -> str:
    details = _where(element, "TitleDetail", "TitleType", _DISTINCTIVE_TITLE) or _all(element, "TitleDetail")
    parts = [part for detail in details[:1] for part in _all(detail, "TitleElement")]
    # The other levels name its series.
    for part in [each for each in parts if _text(each, "TitleElementLevel") in ("01", "04")] + parts:
        prefix = _name(part, "TitlePrefix")
        joined = f"{prefix}{'' if prefix.endswith(_ELIDING) else ' '}{_name(part, 'TitleWithoutPrefix')}".strip()
        if name := _name(part, "TitleText") or joined:
            return ": ".join(filter(None, [name, _name(part, "Subtitle")]))
    return ""


def _sequence(contributor: Element) -> tuple[int, str]:
    number = _text(contributor, "SequenceNumber").lstrip("0")
    return len(number), number


def _author(contributor: Element) -> str:
    # ONIX writes an ORCID iD without its hyphens.
    digits = re.sub(r"[^\dX]", "", next(iter(_ids(contributor, "Name", _ORCID)), "").upper())
    orcid = "-".join(re.findall("....", digits))
    if family := _name(contributor, "KeyNames"):
        given = " ".join(filter(None, (_name(contributor, part) for part in ("NamesBeforeKey", "PrefixToKey"))))
        return author(given, family, orcid)
    name = _name(contributor, "PersonName") or _name(contributor, "CorporateName")
    return author("", name, orcid) if name else person(_text(contributor, "PersonNameInverted"), orcid)


def _funders(element: Element, path: str) -> list[str]:
    return values.funder_list(
        Funder.of(_name(each, "PublisherName"), *_ids(each, "Publisher", *_FUNDER_IDS))
        for each in _where(element, path, "PublishingRole", *_FUNDERS)
    )


def _date(product: Element) -> tuple[int, ...]:
    for role in _DATES:
        for each in _where(product, "PublishingDetail/PublishingDate", "PublishingDateRole", role):
            for date in _all(each, "Date"):
                # Other formats have a week, quarter or season after the year, or are text.
                is_day = date.get("dateformat", _text(each, "DateFormat") or "00") in ("00", "01", "06", "13", "14")
                if match := re.search(r"([12]\d{3})-?(\d\d)?-?(\d\d)?", text_of(date)):
                    return date_parts(match.groups() if is_day else match.groups()[:1])
    return ()


def _isbns(record: Record, product: Element) -> list[str]:
    texts = _ids(product, "Product", *_ISBNS)
    texts += [each for each in _ids(product, "Product", _GTIN) if each.startswith(("978", "979"))]
    isbns = (record.parse("", identifiers.isbn, text) for text in dict.fromkeys(texts))
    return list(dict.fromkeys(filter(None, isbns)))


def _links(product: Element, role: str) -> list[str]:
    holders = ("PublishingDetail/Publisher/Website", "ProductSupply/SupplyDetail/Supplier/Website")
    return [_text(each, "WebsiteLink") for path in holders for each in _where(product, path, "WebsiteRole", role)]


def _ids(element: Element, kind: str, *types: str) -> list[str]:
    return [_text(each, "IDValue") for each in _where(element, f"{kind}Identifier", f"{kind}IDType", *types)]


def _where(element: Element, path: str, field: str, *codes: str) -> list[Element]:
    return [each for each in _all(element, path) if any(text_of(code) in codes for code in _all(each, field))]


def _all(element: Element, path: str) -> list[Element]:
    found = [element]
    for name in path.split("/"):
        tags = f"{{*}}{name}", f"{{*}}{_SHORT_TAGS.get(name) or name.lower()}"
        found = [child for each in found for child in each.iterchildren(*tags)]
    return found


def _text(element: Element, path: str) -> str:
    return next(map(text_of, _all(element, path)), "")


def _name(element: Element, path: str) -> str:
    return plain_text(_text(element, path))
