"""Moves files between Django's storage and the local disk, where DuckDB and parsers need them.

A stored file never changes. A StoredFileField must hold its name, or the sweep deletes it.
Its name ends in its checksum, so the two cannot part, and `local_path` gives out no file that does not fit.
"""

import hashlib
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage

from reports.core import processes
from reports.core.errors import UserError

_CHECKSUM_DIGITS = 32  # The first half of a SHA-256.
# Logs have their checksum in their row. What 1.0.0 stored has none.
NAME = re.compile(r"(?:[\w-]+/)+[0-9a-f]{32}(?:-[0-9a-f]{32})?", re.ASCII)
LOGS = "logs"


class DamagedFile(UserError):
    """A stored file is missing, or does not fit its checksum."""


@contextmanager
def scratch() -> Iterator[Path]:
    """A private folder on the data disk that is removed afterwards."""
    with tempfile.TemporaryDirectory(dir=processes.own_folder()) as folder:
        yield Path(folder)


def keep(path: Path, folder: str) -> str:
    """Store a copy of a file under a new name in `folder`, and return the name. It then survives a power cut."""
    name = f"{folder}/{uuid.uuid4().hex}"
    if folder != LOGS:
        name += f"-{checksum(path)[:_CHECKSUM_DIGITS]}"
    put(path, name)
    return name


def put(path: Path, name: str) -> None:
    if not (target := _place(name)):
        with path.open("rb") as file:
            default_storage.save(name, File(file))
        return
    new_folders = [folder for folder in target.parents if not folder.exists()]
    for folder in reversed(new_folders):
        folder.mkdir(mode=0o700, exist_ok=True)
    draft = target.with_name(uuid.uuid4().hex)
    try:
        draft.touch(mode=0o600)
        shutil.copyfile(path, draft)
        sync(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    for entry in (target, *new_folders):
        sync(entry.parent)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def printable_name(name: str) -> str:
    """A name that a sender gave to a file, fit for the database, a page and a terminal."""
    return "".join(character if character.isprintable() else "?" for character in name)


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of files, is on the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def local_path(name: str, folder: Path, sha256: str = "") -> Path:
    """A stored file on this disk: in place, or else copied into the scratch `folder`. Never write to it.

    Raises DamagedFile. For a log, give its `sha256`.
    """
    expected = sha256 or checksum_in(name)
    try:
        path = _place(name) or _download(name, folder)
        path.stat()
        fits = not expected or checksum(path).startswith(expected)
    except FileNotFoundError:
        raise DamagedFile(f"The stored file {name} is missing.") from None
    if not fits:
        raise DamagedFile(f"The stored file {name} does not fit its checksum.")
    return path


def checksum_in(name: str) -> str:
    return name.rpartition("/")[2].partition("-")[2]


def is_damaged(name: str, folder: Path | None = None) -> bool:
    try:
        with nullcontext(folder) if folder else scratch() as place:
            local_path(name, place)
    except DamagedFile:
        return True
    return False


def is_trusted(name: str, folder: Path) -> bool:
    """Whether figures may be made from a working file. Without a checksum, nothing shows that it is whole."""
    return bool(checksum_in(name)) and not is_damaged(name, folder)


def _download(name: str, folder: Path) -> Path:
    path = folder / name.replace("/", "-")
    if not path.exists():
        s3: Any = default_storage
        with s3.open(name) as stored:  # Reading it would hold the whole file in memory.
            stored.obj.download_file(str(path))
    return path


def _place(name: str) -> Path | None:
    try:
        return Path(default_storage.path(name))
    except NotImplementedError:
        return None
