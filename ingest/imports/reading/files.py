"""Tells a file's format by its content, and finds the files in folders and archives."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ingest.imports.reading import headers, json_reports, tabular
from ingest.imports.reading.records import Refusal, Report
from ingest.readers import limits
from ingest.readers.streams import Stream
from ingest.readers.unpack import Unpacker, is_clutter
from reports.core import storage
from reports.core.errors import UserError
from reports.core.tables import excel, text


class ReportFile(NamedTuple):
    name: str
    path: Path


@contextmanager
def read_reports(path: Path, name: str) -> Iterator[list[Report]]:
    """The reports in one file, whose rows can be read within the block. Any fault refuses the whole file."""
    with storage.scratch() as folder:
        try:
            reports = _read(path, folder)
        except Refusal as refusal:
            refusal.name = name
            raise
        except UserError as error:
            raise Refusal(str(error), name=name) from error
        except RecursionError:
            raise Refusal("its JSON is nested too deeply", name=name) from None
        yield reports


def _read(path: Path, folder: Path) -> list[Report]:
    if excel.is_workbook(path):
        return tabular.read_workbook(path, folder)
    start = text.read_text(path, 1 << 16).lstrip()
    if not start:
        raise Refusal("it is empty")
    if re.match(r'"?(\s|\\[nr])*[{\[]', start):
        return json_reports.read_json(path, folder)
    if re.match(r"<!doctype html|<html", start, re.IGNORECASE):
        raise Refusal("it is a web page, not a COUNTER report")
    if start.startswith("<"):
        older = re.search("niso.org/schemas/(sushi|counter)|<(\\w+:)?(ReportResponse|ReportItems)", start)
        raise Refusal(headers.RELEASE_4 if older else "it is XML, in which Releases 5 and 5.1 have no reports")
    if start.startswith("%PDF"):
        raise Refusal("it is a PDF. Ask for the report as JSON, TSV, CSV or Excel")
    return tabular.read_text(path, folder)


@contextmanager
def report_files(path: Path, name: str) -> Iterator[list[ReportFile | Refusal]]:
    """The files in a folder or an archive, or the file itself. They last until the block ends."""
    with storage.scratch() as folder:
        found: list[ReportFile | Refusal] = []
        for number, each in enumerate(_in_folder(path, name) if path.is_dir() else [ReportFile(name, path)]):
            (target := folder / str(number)).mkdir()
            found += _unpacked(each, target)
        yield found or [Refusal("it holds no files", name=name)]


def _in_folder(folder: Path, name: str) -> list[ReportFile]:
    inside = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [
        ReportFile(storage.printable_name(str(Path(name, path))), folder / path)
        for path in inside
        if not is_clutter(str(path)) and not any(part.startswith((".", "~$")) for part in path.parts)
    ]


def _unpacked(file: ReportFile, folder: Path) -> list[ReportFile | Refusal]:
    """All of an archive is unpacked first, because its damage may show only at its end."""
    found = {}
    try:
        limits.check_size(file.name, size := file.path.stat().st_size)
        with file.path.open("rb") as source:
            unpacker = _WholeWorkbooks(source, size, file.name, folder)
            for number, stream in unpacker.files():
                name = file.name if stream.name == file.name else f"{file.name}/{stream.name}"
                try:
                    with (folder / str(number)).open("wb") as target:
                        target.writelines(stream)
                    found[number] = ReportFile(name, folder / str(number))
                except UserError as fault:
                    unpacker.leave_out(number, fault)
    except UserError as error:
        return [Refusal(str(error), name=file.name)]
    except (PermissionError, FileNotFoundError) as error:
        return [Refusal(f"it cannot be opened ({error.strerror})", name=file.name)]
    kept = [each for number, each in found.items() if number not in unpacker.left_out]
    return [*kept, *(Refusal(fault, name=file.name) for fault in dict.fromkeys(map(str, unpacker.faults)))]


class _WholeWorkbooks(Unpacker):
    """A workbook is a zip file too, but is not to be taken apart."""

    def is_workbook(self, archive: zipfile.ZipFile) -> bool:
        return super().is_workbook(archive) or "META-INF/manifest.xml" in archive.namelist()

    def workbook(self, path: Path, name: str, layer: int) -> Iterator[Stream]:
        with path.open("rb") as file:
            yield Stream(file, name, lambda size: None)
