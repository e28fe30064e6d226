"""Binary streams that can be looked into, that keep to a limit, and that say why they break."""

import bz2
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

import zstandard

from ingest.readers import limits
from reports.core.errors import UserError

BLOCK = 1 * limits.MB
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstandard.ZstdError, tarfile.TarError, zipfile.BadZipFile)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turns an unpacker's failure into a refusal. A failure of the disk has an error number, and is no file's fault."""
    try:
        yield
    except (*_DAMAGE, ValueError, NotImplementedError, OverflowError, MemoryError) as error:
        if getattr(error, "errno", None) not in (None, 22):  # 22: a damaged zip file sends a seek before its start.
            raise
        raise UserError(f"{name} is corrupt or cut short, and cannot be unpacked ({error}).") from error


class Stream:
    """Bytes that are read once. `head` shows the first of them, and `meter` is told the size of each read."""

    def __init__(self, source: Readable, name: str, meter: Callable[[int], None]) -> None:
        self.name, self._meter, self._source = name, meter, source
        self._failure: UserError | None = None
        self.head = self._fetch(512)
        self._ahead = io.BytesIO(self.head)

    def read(self, size: int = BLOCK, /) -> bytes:
        ahead = self._ahead.read(size)
        return ahead + self._fetch(size - len(ahead))

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.read, b"")

    def skip_rest(self) -> None:
        for _ in self:
            pass

    def _fetch(self, size: int) -> bytes:
        if self._failure:  # An archive's own damage may first show within a member, and must not pass for that one's.
            raise self._failure
        try:
            with explained(self.name):
                data = self._source.read(size) if size else b""
        except UserError as error:
            self._failure = error
            raise
        self._meter(len(data))
        return data


class Joined:
    """Pieces of any size as one readable file."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._piece = pieces, io.BytesIO()

    def read(self, size: int, /) -> bytes:
        data = bytearray(self._piece.read(size))
        while len(data) < size and (piece := next(self._pieces, None)) is not None:
            self._piece = io.BytesIO(piece)
            data += self._piece.read(size - len(data))
        return bytes(data)


def open_frames(start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor], source: Readable) -> Readable:
    """For bzip2 and xz, whose own readers end in silence where a frame after the first is damaged."""

    def pieces() -> Iterator[bytes]:
        frame = None
        while data := source.read(BLOCK):
            while data := data if frame else data.lstrip(b"\0"):  # Zeros may pad a frame.
                frame = frame or start()
                yield frame.decompress(data, BLOCK)
                while not (frame.eof or frame.needs_input):
                    yield frame.decompress(b"", BLOCK)
                data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
        if frame:
            raise EOFError("the data ends within a frame")

    return Joined(pieces())


def open_zstd(source: Readable) -> Readable:
    """The library's own reader takes a file that was cut short for a whole one."""

    def pieces() -> Iterator[bytes]:
        decompressor, frame = zstandard.ZstdDecompressor(), None
        while data := source.read(1024):  # Which unpack to at most 32 MB
            while data:
                frame = frame or decompressor.decompressobj()
                yield frame.decompress(data)
                data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
        if frame:
            raise EOFError("the data ends within a frame")

    return Joined(pieces())
