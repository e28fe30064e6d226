"""Turns bytes in any usual encoding into chunks of whole lines, in UTF-8 and each ended by a line feed."""

import codecs
import itertools
import re
from collections.abc import Callable, Iterable, Iterator

from ingest.readers import limits
from reports.core import memory
from reports.core.errors import UserError

CHUNK = (2 if memory.is_tight() else 24) * limits.MB

# The SQL uses the first three as separators. The fourth starts what is left of a line that was too long.
_RESERVED = (b"\x01", b"\x02", b"\x03", b"\x04")
TOO_LONG = b"\x04"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(blocks: Iterable[bytes], guess: Callable[[bytes], str | None]) -> Iterator[bytes]:
    """UTF-8 with line feeds, and without byte order marks or the NULs that log rotation leaves.

    `guess` may name the encoding of a file that does not show it, from its first block.
    """
    return _line_feeds(without_controls(block) for block in _utf8(iter(blocks), guess))


def _utf8(blocks: Iterator[bytes], guess: Callable[[bytes], str | None]) -> Iterator[bytes]:
    first = next(blocks, b"")
    other = _wide_encoding(first) or guess(first)
    decoder = codecs.getincrementaldecoder(other or "utf-8")("replace" if other else "surrogateescape")
    for block in itertools.chain([first], blocks):
        plain = not other and block.isascii() and not decoder.getstate()[0]
        yield block if plain else _encode(decoder.decode(block))
    yield _encode(decoder.decode(b"", final=True))


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if re.match(rb"(?:[\t-~]\x00){8}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[\t-~]){8}", start) else None


def _encode(text: str) -> bytes:
    """A byte that is not UTF-8 is taken as Windows-1252, so a line reads the same whichever file holds it."""
    text = text.replace("\ufeff", "")
    try:
        return text.encode()
    except UnicodeEncodeError:
        for stray in set(_STRAY_BYTE.findall(text)):
            text = text.replace(stray, bytes([ord(stray) - 0xDC00]).decode("cp1252", "replace"))
        return text.encode()


def without_controls(block: bytes) -> bytes:
    if b"\0" in block:
        block = block.translate(None, b"\0")
    for control in _RESERVED:
        block = block.replace(control, "\ufffd".encode()) if control in block else block
    return block


def _line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        block, held = held + block, b""
        if b"\r" in block:
            # The line feed of a last carriage return may be in the next block.
            held = b"\r\r" if block.endswith(b"\r\r") else b"\r" if block.endswith(b"\r") else b""
            block = _join_returns(block.removesuffix(held))
        yield block
    yield held.replace(b"\r", b"\n")


def _join_returns(block: bytes) -> bytes:
    # Windows makes \r\r\n of a \r\n that is written as text.
    for _ in range(2):
        block = block.replace(b"\r\n", b"\n") if b"\r" in block else block
    return block.replace(b"\r", b"\n")


def chunks(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """The first chunk is small, so that a file which is no log is refused at once."""
    gathered: list[bytes] = []
    size, wanted = 0, min(CHUNK, limits.MB)
    for lines in _whole_lines(blocks, name):
        gathered.append(lines)
        size += len(lines)
        if size >= wanted:
            yield b"".join(gathered)
            gathered, size, wanted = [], 0, CHUNK
    if size:
        yield b"".join(gathered)


def _whole_lines(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """No block is longer than a line may be, so only a line that spans blocks needs measuring."""
    start, length = b"", 0
    for large in blocks:
        for offset in range(0, len(large), limits.LONGEST_LINE):
            block = large[offset : offset + limits.LONGEST_LINE]
            first, last = block.find(b"\n"), block.rfind(b"\n")
            if first < 0:
                start, length = (start + block)[: limits.LONGEST_LINE], length + len(block)
                if length > 64 * limits.LONGEST_LINE:
                    raise UserError(
                        f"{name} is no log: it has a line of more than {limits.size(length)}. "
                        f"The limit for a line is {limits.size(limits.LONGEST_LINE)}."
                    )
                continue
            yield _limited(start + block[:first], length + first)
            yield block[first + 1 : last + 1]
            start, length = block[last + 1 :], len(block) - last - 1
    if length:
        yield _limited(start, length)


def _limited(line: bytes, length: int) -> bytes:
    if length > limits.LONGEST_LINE:
        line = TOO_LONG + line[:200].decode(errors="ignore").encode()
    return line + b"\n"
