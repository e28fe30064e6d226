"""The file's layout: `manifest.json`, `secret`, `tables/<table>.jsonl` and `files/<name in the storage>`."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO

from reports.core import schema, storage
from reports.core.errors import UserError

FORMAT = 1
SECRET = "secret"
_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 1 << 29
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError, RuntimeError)


@dataclass
class Manifest:
    version: str
    created_at: str
    migrations: list[schema.Migration]
    columns: dict[str, list[str]] = field(default_factory=dict)  # Of each table.
    checksums: dict[str, str] = field(default_factory=dict)  # The SHA-256 of every other member.
    format: int = FORMAT

    @property
    def files(self) -> list[str]:
        return [member.removeprefix("files/") for member in self.checksums if member.startswith("files/")]


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_member(name: str) -> str:
    return f"files/{name}"


class Writer:
    def __init__(self, archive: zipfile.ZipFile, manifest: Manifest) -> None:
        self.archive, self.manifest = archive, manifest

    def add(self, member: str, blocks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self.archive.open(member, "w", force_zip64=True) as file:
            for block in blocks:
                digest.update(block)
                file.write(block)
        self.manifest.checksums[member] = digest.hexdigest()


@contextmanager
def writing(file: IO[bytes], manifest: Manifest) -> Iterator[Writer]:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        yield Writer(archive, manifest)
        archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1))


def has_rows(path: Path, table: str) -> bool:
    """False also where the file is no backup."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.getinfo(table_member(table)).file_size > 0
    except (*_DAMAGE, OSError):
        return False


def check(path: Path) -> Manifest:
    """Read all of a backup, and refuse it unless it is whole and this version can restore it."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                manifest = _read_manifest(archive)
                _check_members(archive, manifest)
        except (*_DAMAGE, OSError) as error:
            detail = error.args[0] if isinstance(error, KeyError) else error
            raise UserError(f"{path} is damaged, or is no backup of Counterweb: {detail}") from None
    return manifest


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    with archive.open(_MANIFEST) as file:
        values = json.loads(file.read(_MOST_MANIFEST_BYTES))
    if values["format"] > FORMAT or set(map(tuple, values["migrations"])) - schema.known_migrations():
        raise UserError(
            f"This backup was written by a newer version of Counterweb ({values.get('version')}) or of its libraries. "
            "Upgrade Counterweb to restore it."
        )
    return Manifest(**values | {"migrations": list(map(tuple, values["migrations"]))})


def _check_members(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    files = [file_member(name) for name in manifest.files if storage.NAME.fullmatch(name)]
    expected = {SECRET, *map(table_member, manifest.columns), *files}
    for members in (set(manifest.checksums), set(archive.namelist()) - {_MANIFEST}):
        if odd := members ^ expected:
            raise ValueError(f"{min(odd)!r} is missing or does not belong in it")
    for member, checksum in manifest.checksums.items():
        with archive.open(member) as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != checksum:  # type: ignore[call-overload]
                raise ValueError(f"{member!r} does not fit its checksum")
