"""Finds the files within compressed files and archives, by their content. No member's name is ever used as a path."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ingest.readers import archives, limits, workbooks
from ingest.readers.streams import Joined, Readable, Stream, explained, open_frames, open_zstd
from reports.core.errors import UserError
from reports.core.storage import printable_name

_COMPRESSIONS: dict[bytes, Callable[[Any], Readable]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]": partial(open_frames, bz2.BZ2Decompressor),
    rb"\xfd7zXZ\x00": partial(open_frames, lzma.LZMADecompressor),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": open_zstd,
}


class Unpacker:
    """Walks one uploaded file, and holds the limits over all of its layers."""

    def __init__(self, file: IO[bytes], size: int, name: str, folder: Path) -> None:
        self._file, self._name, self._folder = file, name, folder
        self._allowed = _allowed(size)
        self._unpacked = [0] * (limits.MOST_LAYERS + 1)
        self._members = self._text = self._files = 0
        self.left_out: set[int] = set()
        self.faults: list[UserError] = []

    def files(self) -> Iterator[tuple[int, Stream]]:
        """Each with its number. It must be used before the next is asked for."""
        for stream in self._open(self._file, self._name, 0):
            self._files += 1
            yield self._files - 1, stream

    def leave_out(self, first: int, fault: UserError) -> None:
        """The files from number `first` to the newest, which a fault has spoiled."""
        if isinstance(fault, limits.LimitError):
            raise fault
        self.left_out.update(range(first, self._files))
        self.faults.append(fault.with_traceback(None))  # Its frames hold blocks of the file.

    @contextmanager
    def _member(self) -> Iterator[None]:
        first = self._files
        try:
            yield
        except UserError as fault:
            self.leave_out(first, fault)

    def count_text(self, size: int) -> None:
        """Holds what is parsed to the bytes read so far, so that a large file of one repeated line fails early."""
        self._text += size
        if self._text > (allowed := _allowed(self._file.tell())):
            raise self._too_large(allowed)

    def _open(self, source: Readable, name: str, layer: int) -> Iterator[Stream]:
        if layer > limits.MOST_LAYERS:
            raise limits.LimitError(f"{name} is packed in more than {limits.MOST_LAYERS} layers, which is the limit.")
        stream = Stream(source, name, lambda size: self._count_bytes(layer, size))
        opener = next((opener for magic, opener in _COMPRESSIONS.items() if re.match(magic, stream.head)), None)
        if opener:
            yield from self._open(opener(stream), name, layer + 1)
        elif stream.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._zip(stream, layer)
        elif archives.is_tar(stream.head):
            yield from self._tar(stream, layer)
        else:
            yield stream

    def _tar(self, stream: Stream, layer: int) -> Iterator[Stream]:
        with explained(stream.name):
            for name, content in archives.tar_members(stream):
                self._count_members(1)
                if content:
                    if not is_clutter(name):
                        with self._member():
                            yield from self._open(content, _printable(name), layer + 1)
                    Stream(content, stream.name, lambda size: self._count_bytes(layer + 1, size)).skip_rest()

    def _zip(self, stream: Stream, layer: int) -> Iterator[Stream]:
        with ExitStack() as stack, explained(stream.name):
            file = self._file
            if layer:  # The list of members is at the end, so a zip file within another cannot be streamed.
                folder = stack.enter_context(tempfile.TemporaryDirectory(dir=self._folder))
                file = stack.enter_context(Path(folder, "archive").open("w+b"))
                file.writelines(stream)
            archive = stack.enter_context(archives.open_zip(file, stream.name))
            self._count_members(len(archive.infolist()))
            if sum(member.file_size for member in archive.infolist()) > self._allowed:
                raise self._too_large(self._allowed)
            if self.is_workbook(archive):
                yield from self.workbook(Path(file.name), stream.name, layer)
            else:
                yield from self._zip_members(archive, layer)

    def is_workbook(self, archive: zipfile.ZipFile) -> bool:
        return "xl/workbook.xml" in archive.namelist()

    def workbook(self, path: Path, name: str, layer: int) -> Iterator[Stream]:
        for sheet_name, content in workbooks.event_sheets(path, name):
            yield from self._open(Joined(content), sheet_name, layer + 1)

    def _zip_members(self, archive: zipfile.ZipFile, layer: int) -> Iterator[Stream]:
        for member in archive.infolist():
            name = _printable(member.filename)
            if member.flag_bits & 1:
                raise UserError(f"{name} is protected by a password. Pack it without one.")
            if member.file_size and not is_clutter(member.filename):
                with self._member(), explained(name), archive.open(member) as content:
                    yield from self._open(content, name, layer + 1)

    def _count_bytes(self, layer: int, size: int) -> None:
        self._unpacked[min(layer, limits.MOST_LAYERS)] += size
        if max(self._unpacked) > self._allowed:
            raise self._too_large(self._allowed)

    def _too_large(self, allowed: int) -> UserError:
        return limits.LimitError(
            f"{self._name} unpacks to more than {limits.size(allowed)}. The limit is {limits.HIGHEST_RATIO} "
            f"times a file's size, and at most {limits.size(limits.LARGEST_UNPACKED)}."
        )

    def _count_members(self, count: int) -> None:
        self._members += count
        if self._members > limits.MOST_MEMBERS:
            raise limits.LimitError(f"{self._name} has more than {limits.MOST_MEMBERS:,} members, which is the limit.")


def _allowed(packed: int) -> int:
    return min(max(packed * limits.HIGHEST_RATIO, limits.ALWAYS_UNPACKED), limits.LARGEST_UNPACKED)


def is_clutter(name: str) -> bool:
    """What macOS and Windows add to an archive."""
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith("._") or path.name in (".DS_Store", "Thumbs.db")


def _printable(name: str) -> str:
    return printable_name(name[-300:])
