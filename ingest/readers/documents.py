"""Turns a JSON document into JSON Lines: a list of records, an object around such a list, or indented objects."""

import codecs
import itertools
import json
import re
from collections.abc import Iterable, Iterator

from ingest.readers import limits
from reports.core.errors import UserError

_LIST = re.compile(r"\s*\[(?=\s*[{\]])")
# Further keys may stand before the list, as long as their values hold none.
_WRAPPED = re.compile(r'\s*\{[^\[\n]*?(?:\n[^\[]*?)?"(?:events|records|data|items|results|logs)"\s*:\s*\[(?=\s*[{\]])')
_INDENTED = re.compile(r'\s*(?=\{\s*?\n\s*")')
_BETWEEN = re.compile(r"[\s,]*")
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


def as_lines(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Anything else passes unchanged."""
    blocks = iter(blocks)
    first = next((block for block in blocks if block), b"")
    start = first[:4096].decode(errors="ignore")
    wrapped = _WRAPPED.match(start)
    opening = _LIST.match(start) or (wrapped if wrapped and not _is_line(start, wrapped.end()) else None)
    if opening and not _is_cut_line(start):
        return _Records(itertools.chain([first], blocks), name).lines(opening.end(), listed=True)
    if _INDENTED.match(start):
        return _Records(itertools.chain([first], blocks), name).lines(0, listed=False)
    return itertools.chain([first], blocks)


def _is_line(start: str, end: int) -> bool:
    """Whether the object with the list is itself an event, or follows one."""
    return bool(re.search(r'"action"\s*:|\}\n\{', start[:end]))


def _is_cut_line(start: str) -> bool:
    """JSON Lines whose first was cut just before its chunks."""
    return bool(re.match(r'\[[^\n]*\][^\n]*\}\n\{"', start))


class _Records:
    def __init__(self, blocks: Iterator[bytes], name: str) -> None:
        self._texts = codecs.iterdecode(blocks, "utf-8")
        self._name, self._text, self._position, self._count = name, "", 0, 0

    def lines(self, start: int, *, listed: bool) -> Iterator[bytes]:
        self._read_more()
        self._position, within_list = start, listed
        wrapped = listed and self._text.lstrip().startswith("{")
        gathered: list[str] = []
        while character := self._next_character():
            if listed and character == ("]" if within_list else "["):  # Several lists may follow one another.
                self._position, within_list = self._position + 1, not within_list
                if wrapped:
                    self._check_rest()
                    break
            else:
                gathered.append(self._record())
            if len(gathered) == 100:
                yield "".join(gathered).encode()
                gathered = []
        if within_list:
            raise self._broken("the list has no end")
        yield "".join(gathered).encode()

    def _check_rest(self) -> None:
        """Only further keys may follow the list. More events there would be lost."""
        while len(self._text) - self._position < limits.LONGEST_LINE and self._read_more():
            pass
        try:
            _DECODER.decode('{"":0' + self._text[self._position :])
        except (ValueError, RecursionError) as error:
            raise self._broken("more than the end of its object follows the list") from error

    def _next_character(self) -> str:
        while True:
            self._position = _BETWEEN.match(self._text, self._position).end()  # type: ignore[union-attr]
            if self._position < len(self._text) or not self._read_more():
                return self._text[self._position : self._position + 1]

    def _record(self) -> str:
        while True:
            try:
                end = _DECODER.raw_decode(self._text, self._position)[1]
            except RecursionError as error:
                raise self._broken(f"it is nested more than {limits.DEEPEST_JSON} deep, which is the limit") from error
            except json.JSONDecodeError as error:
                # It may only go on in the next block.
                too_long = len(self._text) - self._position > 2 * limits.LONGEST_LINE
                if too_long or not self._read_more():
                    length = f", or the record is longer than {limits.size(limits.LONGEST_LINE)}" if too_long else ""
                    raise self._broken(error.msg.removesuffix(" at").lower() + length) from error
            else:
                record, self._position = self._text[self._position : end], end
                self._count += 1
                return record.replace("\n", " ") + "\n"

    def _read_more(self) -> bool:
        more = next(self._texts, "")
        self._text, self._position = self._text[self._position :] + more, 0
        return bool(more)

    def _broken(self, cause: str) -> UserError:
        return UserError(f"{self._name} is not valid JSON at record {self._count + 1:,}: {cause}.")
