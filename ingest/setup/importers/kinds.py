"""Tells what kind of set-up file a file is, and reads it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from ingest.models.setup import ColumnMapping
from ingest.setup.importers import mappings
from ingest.setup.importers.columns import LAYOUTS, is_range_table, open_kind, read_table
from ingest.setup.importers.crossref import head_of, is_crossref, read_crossref
from ingest.setup.importers.geoip import is_geoip, read_geoip
from ingest.setup.importers.kbart import open_kbart, read_kbart
from ingest.setup.importers.onix import is_onix, read_onix
from ingest.setup.importers.repositories.datacite import is_datacite, read_datacite
from ingest.setup.importers.repositories.dspace import open_dspace, read_dspace
from ingest.setup.importers.repositories.oai import is_oai, read_oai
from ingest.setup.records import Record, SetupFile
from reports.core.errors import UserError
from reports.core.tables import column_name, excel

# In the order of loading: each may name what an earlier one brings, and tables have the last word.
KINDS = (
    "platform", "databases", "kbart", "onix", "oai", "dspace", "datacite", "crossref", "titles", "items",
    "access_changes", "institutions", "partners", "geoip",
)  # fmt: skip
_READERS = {
    "kbart": read_kbart, "onix": read_onix, "oai": read_oai, "datacite": read_datacite, "crossref": read_crossref,
    "geoip": read_geoip,
}  # fmt: skip
# Other formats may mention Crossref, so it is asked last.
_BY_HEAD = {"onix": is_onix, "oai": is_oai, "datacite": is_datacite, "crossref": is_crossref}
LARGEST_FILE = 2 << 30
TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_GEOIP_TABLE = re.compile(r"(?i)^(?:geolite2?-|geoip2-|dbip-|ipinfo_).*csv")
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def gather(
    paths: Iterable[Path],
    kind: str = "",
    say: Callable[[str], None] = lambda message: None,
    kept: Sequence[ColumnMapping] = (),
) -> list[SetupFile]:
    """The set-up files among files and folders. A `kept` mapping tells the kind of a table whose name does not."""
    files: dict[tuple[Path, str], SetupFile] = {}
    for path in paths:
        try:
            if path.is_dir():
                found = _in_folder(path, say, kept)
            else:
                found = identify(path, path.name, kind) or by_mapping(path, path.name, kept)
        except OSError as error:
            raise UserError(f"Cannot read {error.filename or path}: {error.strerror}.") from error
        if not found:
            raise UserError(
                f"{path} holds no set-up files: no platform.toml, table, catalog or GeoIP file."
                if path.is_dir()
                else f"Cannot tell what {path} holds. Name it after its table ({', '.join(LAYOUTS)}), or give --kind."
            )
        files.update(((file.path.resolve(), file.kind), file) for file in found)
    return list(files.values())


def identify(path: Path, name: str, kind: str = "") -> list[SetupFile]:
    """Nothing if neither name nor content tells. A workbook with sheets named after tables is several files."""
    _check_file(path, name)
    if kind == "geoip" or (not kind and is_geoip(path, name)):
        return [SetupFile(path, name, "geoip")]
    if not kind and _GEOIP_TABLE.match(name):
        raise UserError(f"{name} is a GeoIP database as CSV. Download it in the MaxMind DB format (.mmdb) instead.")
    with path.open("rb") as file:
        if file.read(6).startswith(_PACKED):
            raise UserError(f"{name} is compressed. Unpack it first.")
    if kind:
        return [SetupFile(path, name, kind)]
    whole = [SetupFile(path, name, kind)] if (kind := _kind(path, name)) else []
    try:
        sheets = [sheet.name for sheet in excel.sheets(path)] if excel.is_workbook(path) else []
    except UserError as error:
        if whole:  # Reading it refuses it, beside the other files' faults.
            return whole
        raise UserError(f"{name}: {error}.") from error
    kinds = {column_name(each): each for each in LAYOUTS if each != kind and (kind, each) != ("kbart", "titles")}
    named = [each for each in sheets if column_name(each) in kinds]
    further = [SetupFile(path, f"{name}, sheet {each}", kinds[column_name(each)]) for each in named]
    return further if sheets and named == sheets else whole + further


def by_mapping(path: Path, name: str, kept: Sequence[ColumnMapping]) -> list[SetupFile]:
    """Nothing unless the mappings that fit its headings agree on its kind."""
    found = {each.kind for each in mappings.fitting(path, kept)}
    return [SetupFile(path, name, found.pop())] if len(found) == 1 else []


def is_platform_file(name: str) -> bool:
    return bool(re.search(r"\.toml(\.txt)?$", name.lower()))


def read(file: SetupFile, date_order: str = "") -> Iterator[Record]:
    if file.kind == "dspace":
        return read_dspace(file, date_order)
    return _READERS[file.kind](file) if file.kind in _READERS else read_table(file, date_order)


def _check_file(path: Path, name: str) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise UserError(f"{name} is not an ordinary file.")
    if size > LARGEST_FILE:
        raise UserError(f"{name} is larger than {LARGEST_FILE >> 30} GiB. Split it.")


def _kind(path: Path, name: str) -> str:
    if is_platform_file(name):
        return "platform"
    head = head_of(path)
    if told := next((kind for kind, fits in _BY_HEAD.items() if fits(head)), ""):
        return told
    named = _table_named(name)
    if (".title" in head.lower() or (excel.is_workbook(path) and not named)) and _opens(lambda: open_dspace(path)):
        return "dspace"
    # Names of KBART files often have the word "titles" in them.
    if named in ("", "titles") and _opens(lambda: open_kbart(path)):
        return "kbart"
    # A workbook may have other tables beside this one, and goes by the names of its sheets.
    return "institutions" if not named and not excel.is_workbook(path) and is_range_table(path) else named


def _table_named(name: str) -> str:
    words = " ".join(re.findall(r"[a-z]+", name.lower()))
    named = [kind for kind in LAYOUTS if re.search(rf"\b{kind.replace('_', ' ?')}\b", words)]
    if len(named) == 2 and "partners" in named:  # As in "Titles of partners".
        named.remove("partners")
    return named[0] if len(named) == 1 else ""


def _opens(opener: Callable[[], object]) -> bool:
    try:
        opener()
    except UserError:
        return False
    return True


def _in_folder(folder: Path, say: Callable[[str], None], kept: Sequence[ColumnMapping]) -> list[SetupFile]:
    files, others = [], []
    for path in sorted(folder.iterdir()):
        # Excel and macOS keep files of their own beside the real ones.
        if path.is_file() and not path.name.startswith((".", "~$")):
            found = _if_set_up_file(path)
            if not found and path.suffix.lower() in TABLE_ENDINGS:
                named = _table_named(path.name)
                found = by_mapping(path, path.name, [each for each in kept if named in ("", each.kind)])
            files += found
            others += [path.name] if not found and path.suffix.lower() in TABLE_ENDINGS else []
    if others:
        say(f"Left alone, as no set-up files: {', '.join(others[:10])}{', …' if len(others) > 10 else ''}")
    return files


def _if_set_up_file(path: Path) -> list[SetupFile]:
    ending = path.suffix.lower()
    if re.search(r"\.mmdb(\.gz)?$|^geo(lite|ip).*\.tar\.gz$", path.name.lower()):
        return identify(path, path.name)
    if ending not in (*TABLE_ENDINGS, ".xml", ".json", ".jsonl", ".kbart") and path.name.lower() != "platform.toml":
        return []
    if column_name(path.stem) in map(column_name, LAYOUTS) and ending in TABLE_ENDINGS:
        return identify(path, path.name)
    try:
        found = identify(path, path.name)
    except UserError:
        return []
    # A log may have a table's name within its own.
    return [file for file in found if file.kind not in LAYOUTS or _opens(partial(open_kind, file))]
