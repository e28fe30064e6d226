"""Files in the MaxMind DB format, bare or packed as their makers send them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ingest.readers.archives import is_tar
from ingest.readers.unpack import Unpacker
from ingest.setup.importers.geoip.networks import read_networks
from ingest.setup.records import Record, SetupFile
from reports.core import storage
from reports.core.errors import UserError

_NAME = re.compile(r"\.mmdb( ?\(\d+\))?(\.(gz|bz2|xz|zst|zip))?$", re.IGNORECASE)
# The format's metadata follow this mark, within the file's last 128 KiB.
_MARK, _TAIL = b"\xab\xcd\xefMaxMind.com", 128 << 10
_FIRST_MEMBERS = 6
_PACKED = (b"\x1f\x8b\x08", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")


def is_geoip(path: Path, name: str) -> bool:
    if _NAME.search(name) or _is_bare(path):
        return True
    with path.open("rb") as packed, storage.scratch() as folder, suppress(UserError):
        if packed.read(2) == b"\x1f\x8b" or name.lower().endswith((".tar", ".zip")):
            packed.seek(0)
            members = Unpacker(packed, path.stat().st_size, name, folder).files()
            return any(_NAME.search(member.name) for _, member in islice(members, _FIRST_MEMBERS))
    return False


def read_geoip(file: SetupFile) -> Iterator[Record]:
    with storage.scratch() as folder:
        found = read_networks(file, _unpacked(file, folder))
    yield Record("geoip", file, "", found)


def _is_bare(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(512)
        file.seek(max(path.stat().st_size - _TAIL, 0))
        # Archives and compression may leave the mark as it is.
        return _MARK in file.read() and not (head.startswith(_PACKED) or is_tar(head))


def _unpacked(file: SetupFile, folder: Path) -> Path:
    if _is_bare(file.path):
        return file.path
    found: list[Path] = []
    with file.path.open("rb") as packed:
        unpacker = Unpacker(packed, file.path.stat().st_size, file.name, folder)
        for number, member in unpacker.files():
            if member.name == file.name or _NAME.search(member.name):
                found.append(folder / f"{number}.mmdb")
                with found[-1].open("wb") as copy:
                    copy.writelines(member)
    if unpacker.faults:
        raise unpacker.faults[0]
    if len(found) != 1:
        raise UserError(f"it holds {len(found) or 'no'} .mmdb files. Load the one of countries or cities by itself")
    return found[0]
