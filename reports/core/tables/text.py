"""Text files in whatever encoding they were saved, and their rows."""

import codecs
import csv
import io
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from reports.core.errors import UserError

SEPARATORS = ("\t", ",", ";", "|")
LONGEST_LINE = 4 << 20
_MOST_LINES_IN_A_CELL = 10
_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Beside Windows-1252: what Excel writes on a Mac, under DOS, and in other languages.
_LEGACY = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5")

csv.field_size_limit(LONGEST_LINE)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """For the odd byte that was pasted into a file of another encoding."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def find_encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
            return "utf-16-le" if odd > even else "utf-16-be"
        file.seek(0)
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            if not block.isascii():
                return encoding_of(block)
    return "utf-8"


def encoding_of(block: bytes) -> str:
    decoded = block.decode("utf-8", "replace")
    if decoded.count("\ufffd") * 2 <= len(re.findall(r"[^\x00-\x7f]", decoded)):
        return "utf-8"
    western = block.decode("cp1252", "replace")
    # In Western text, accented letters stand among plain ones, and signs do not stand inside words.
    if not re.search(r"\ufffd|[^\x00-\x7f]{4}|[a-z][ŽŠŸƒ„†‡ˆ‰‹›‚˜¢£¤¥§¨©ª¬¯±³µ¶¸¹¼½¾][a-z]|[a-z][ŽŠŸ]", western):
        return "cp1252"
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    lines = b"\n".join(line for line in block.splitlines() if not line.isascii())
    best = from_bytes(lines, cp_isolation=list(_LEGACY)).best()
    return best.encoding if best else "cp1252"


def open_text(path: Path, encoding: str) -> io.TextIOWrapper:
    errors = "windows-1252" if encoding.startswith("utf-8") else "replace"
    return io.TextIOWrapper(path.open("rb"), encoding=encoding, errors=errors)


def fraction_read(file: io.TextIOWrapper) -> float:
    return os.lseek(file.fileno(), 0, os.SEEK_CUR) / (os.fstat(file.fileno()).st_size or 1)


def read_text(path: Path, most: int = -1) -> str:
    with open_text(path, find_encoding(path)) as file:
        return file.read(most).lstrip("\ufeff")


class TextSheet:
    """A text file read with one separator."""

    name = ""

    def __init__(self, path: Path, encoding: str, separator: str, *, loose_quotes: bool = False) -> None:
        self.path, self.encoding, self.separator = path, encoding, separator
        self.loose_quotes = loose_quotes
        self.fraction_read = 0.0

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row with its number, as a spreadsheet would show it."""
        return enumerate(self._loosely_quoted_rows() if self.loose_quotes else self._quoted_rows(), 1)

    def _quoted_rows(self) -> Iterator[list[str]]:
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for line in self._lines():
                taken.append(line)
                yield line
            taken.append("")  # Still within a row only if that ends within quotation marks.

        number = 1
        try:
            for cells in csv.reader(lines(), delimiter=self.separator, skipinitialspace=True):
                # Two stray quotation marks would make one cell of all the rows between them.
                if len(taken) > 1 and self._strictly(taken) is None:
                    raise csv.Error
                taken.clear()
                yield cells
                number += 1
        except csv.Error as error:
            raise UserError(f"row {number} opens a quotation mark that it does not close") from error

    def _loosely_quoted_rows(self) -> Iterator[list[str]]:
        """Quotation marks that do not enclose a whole cell are part of its text."""
        lines, width = self._lines(), 0
        ahead = list(itertools.islice(lines, _MOST_LINES_IN_A_CELL))
        while ahead:
            used, cells = 1, ahead[0].rstrip("\n").split(self.separator)
            for count in range(1, len(ahead) + 1) if '"' in ahead[0] else ():
                if (quoted := self._strictly(ahead[:count])) and (count == 1 or len(cells) < len(quoted) == width):
                    used, cells = count, quoted
                    break
            width = max(width, len(cells))
            yield cells
            ahead = [*ahead[used:], *itertools.islice(lines, used)]

    def _strictly(self, lines: list[str]) -> list[str] | None:
        """The cells, if these lines are one well-quoted row."""
        try:
            rows = list(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error:
            return None
        return rows[0] if len(rows) == 1 else None

    def _lines(self) -> Iterator[str]:
        with open_text(self.path, self.encoding) as file:
            for count, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), "")):
                if len(line) == LONGEST_LINE:
                    raise UserError(f"line {count + 1} is longer than {LONGEST_LINE:,} characters")
                if count % 1024 == 0:
                    self.fraction_read = fraction_read(file)
                yield line.lstrip("\ufeff").replace("\0", "").replace("\x1a", "")
