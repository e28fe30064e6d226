"""DSpace's metadata export: a column for each field and language, with || between the values of a cell."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ingest.setup.importers.markup import plain_text
from ingest.setup.importers.repositories import deposits
from ingest.setup.importers.repositories.deposits import UUID, Deposit
from ingest.setup.records import BadValue, Record, SetupFile
from reports.core.errors import UserError, shown
from reports.core.funders import Funder
from reports.core.tables import Table, open_table
from reports.core.tables.dates import AMBIGUOUS

# What each field holds, by its name without its schema and language.
_FIELDS = {
    "title": "name",
    "type": "types",
    "publisher": "publisher",
    "entity.type": "entity",
    "identifier.isbn": "isbns",
    **dict.fromkeys(("contributor.author", "creator"), "authors"),
    **dict.fromkeys(("date.issued", "issued"), "date"),
    **dict.fromkeys(("identifier.uri", "identifier.doi", "identifier", "identifier.other"), "identifiers"),
    **dict.fromkeys(("type.version", "description.version", "version"), "versions"),
    **dict.fromkeys(("rights", "rights.uri", "rights.license", "license", "accessrights"), "rights"),
    **dict.fromkeys(("rights.accessrights", "rights.access"), "rights"),
    **dict.fromkeys(("date.embargoend", "date.embargo", "embargo.liftdate"), "embargo_end"),
    **dict.fromkeys(("contributor.funder", "contributor.sponsor", "contributor.donor"), "funders"),
    **dict.fromkeys(("fundername", "funder.name", "funder", "description.sponsorship"), "funders"),
}
_HEADING = re.compile(r"[a-z]\w*\.([a-z.]+)(?:\[[^\]]*\])?")
# Entities of DSpace 7 that describe no content.
_NO_CONTENT = {"person", "orgunit", "project", "journal", "journalvolume", "journalissue", "funding"}
_LONGEST_FUNDER = 120  # Anything longer is a sentence of thanks.


def open_dspace(path: Path, date_order: str = "") -> Table:
    table = open_table(path, ["id", "collection"], guess=_wanted, date_order=date_order)
    if "id" not in table.columns and not any(column.startswith("dc.identifier.uri") for column in table.columns):
        raise UserError("its header lacks the columns id and dc.identifier.uri, and needs one of them")
    if not any(_field(column) == "name" and column.lower().startswith("dc") for column in table.columns):
        raise UserError("its header lacks the column dc.title")
    return table


def _wanted(heading: str) -> str | None:
    return heading.strip() if _field(heading) else None


def _field(heading: str) -> str:
    match = _HEADING.fullmatch(heading.strip().lower())
    return _FIELDS.get(match[1], "") if match else ""


def read_dspace(file: SetupFile, date_order: str = "") -> Iterator[Record]:
    return deposits.records_of(_deposits(file, open_dspace(file.path, date_order)), file)


def _deposits(file: SetupFile, table: Table) -> Iterator[Deposit]:
    for row in table.rows():
        file.records += 1
        file.fraction_read = table.fraction_read
        fields: dict[str, list[str]] = defaultdict(list)
        dates = []
        for column, cell in row.cells.items():
            found = list(filter(None, map(str.strip, cell.split("||"))))
            fields[_field(column)] += found
            dates += [(column, each) for each in found if _field(column) == "date"]
        record = Record("items", file, row.place, {})
        if row.problem:
            record.refuse("", row.problem)
        elif _NO_CONTENT.intersection(map(str.lower, fields["entity"])):
            file.skipped["a person, project or other entity"] += 1
        else:
            try:
                date = _date(record, table, *dates[0]) if dates else ()
                yield _deposit(row.place, row.cells.get("id", "").lower(), fields, date)
            except BadValue as error:
                record.refuse(error.column, error)


def _deposit(place: str, own_id: str, fields: dict[str, list[str]], date: tuple[int, ...]) -> Deposit:
    def plain(name: str) -> list[str]:
        """A value under authority control goes on with ::authority::confidence."""
        return [plain_text(each.partition("::")[0]) for each in fields[name]]

    stated = fields["identifiers"]
    urls = [each for each in stated if each.startswith("http") and not deposits.doi_in(each)]
    # An item that came from elsewhere lists its earlier handle too, and the new one is added last.
    handles = list(filter(None, map(deposits.handle_in, reversed(stated))))
    return Deposit(
        place,
        names=handles + re.findall(f"^{UUID}$", own_id),
        name=next(map(plain_text, fields["name"]), ""),
        doi=next(filter(None, map(deposits.doi_in, stated)), ""),
        url=next(filter(deposits.handle_in, reversed(urls)), next(iter(urls), "")),
        publisher=next(iter(plain("publisher")), ""),
        types=plain("types") + [each for each in plain("versions") if each.lower().endswith("version")],
        authors=[deposits.person(each.partition("::")[0], each) for each in fields["authors"]],
        funders=[
            Funder.of(name, *each.split("::")[1:2])
            for name, each in zip(plain("funders"), fields["funders"], strict=True)
            if len(name) <= _LONGEST_FUNDER
        ],
        date=date,
        isbns=fields["isbns"],
        rights=plain("rights"),
        embargo_end=deposits.date_in(next(iter(fields["embargo_end"]), "")),
    )


def _date(record: Record, table: Table, column: str, text: str) -> tuple[int, ...]:
    """DSpace's dates are ISO's or free text. A spreadsheet rewrites the whole ones."""
    if not re.fullmatch(r"\d{4}(?:-\d\d?){0,2}(?:T.*)?|\d{4}\.0", text):
        try:
            return table.date(text, column).timetuple()[:3]
        except UserError as error:
            if AMBIGUOUS in str(error):
                raise BadValue(column, str(error)) from error
    if not (parts := deposits.date_in(text)):
        record.warn(column, f"{shown(text)} is not a date, and is left out")
    return parts
