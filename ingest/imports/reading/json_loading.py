"""Loads JSON. In a large file each list of report items is left on disk, and read as it is used."""

import itertools
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import ijson

from ingest.imports.reading.records import Refusal
from ingest.imports.reading.values import key
from reports.core.errors import shown
from reports.core.tables import text

LARGEST_LOADED = 8 << 20
# Of one report item, or of all that is outside them.
MOST_VALUES = 5_000_000
_DEPTH = {"start_map": 1, "start_array": 1, "end_map": -1, "end_array": -1}

Json = dict[str, Any]
Event = tuple[str, Any]


def load(path: Path) -> Any:
    encoding = text.find_encoding(path)
    if path.stat().st_size <= LARGEST_LOADED:
        return parse(text.read_text(path))
    with _opened(path, encoding) as file:
        events = ijson.basic_parse(file, use_float=True)
        document = _Outline(path, encoding, events).build(next(events), ())
        next(events, None)  # Finds what follows the end.
        return document


def parse(source: str) -> Any:
    """Several documents in a row make a list."""
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, strict=False)
    source, documents, end = source.rstrip(), [], 0
    try:
        while end < len(source):
            while source[end].isspace():
                end += 1
            document, end = decoder.raw_decode(source, end)
            documents.append(document)
    except json.JSONDecodeError as error:
        cause = f"its JSON is damaged or cut short ({error.msg.removesuffix(' at')})"
        raise Refusal(cause, f"line {error.lineno}, column {error.colno}") from None
    except ValueError:
        raise Refusal("its JSON has a number that is too long") from None
    return documents[0] if len(documents) == 1 else documents


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """Of two values for one name, a parser would keep the last in silence."""
    found = dict(pairs)
    if len(found) < len(pairs) and (names := [name for name, value in pairs if found[name] != value]):
        raise _repeated(names[0])
    return found


def _repeated(name: str) -> Refusal:
    return Refusal(f"its JSON has {shown(name)} twice in one object")


class _Utf8:
    def __init__(self, file: IO[str]) -> None:
        self._file = file

    def read(self, size: int) -> bytes:
        return self._file.read(size).encode(errors="replace")


@contextmanager
def _opened(path: Path, encoding: str) -> Iterator[_Utf8]:
    try:
        with text.open_text(path, encoding) as file:
            yield _Utf8(file)
    except (ijson.JSONError, UnicodeError) as error:
        reason = str(error).splitlines()[0][:100]
        raise Refusal(f"its JSON is damaged or cut short ({reason})") from None


class StreamedItems:
    """A list of report items that stays in its file."""

    def __init__(self, path: Path, encoding: str, prefix: str, before: tuple[int, int]) -> None:
        self._path, self._encoding, self._prefix = path, encoding, prefix
        # How many items, and items within those, earlier reports in the file have at the same prefix.
        self._before = before
        self.count = 0
        # Release 5.1's IR has items within parents, and one parent may have a million. Each with its number of them.
        self.parents: list[tuple[Json, int]] = []
        self.items_name = ""

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Any]:
        with _opened(self._path, self._encoding) as file:
            if len(self.parents) < self.count:
                yield from itertools.islice(self._at(file, "item", self._before[0]), self.count)
                return
            items = self._at(file, f"item.{self.items_name}.item", self._before[1])
            for parent, count in self.parents:
                yield {**parent, self.items_name: itertools.islice(items, count)}

    def _at(self, file: _Utf8, place: str, skipped: int) -> Iterator[Any]:
        repeats = []

        class Watched(dict[str, Any]):
            def __setitem__(self, name: str, value: Any) -> None:
                if self.setdefault(name, value) != value:
                    repeats.append(name)  # ijson cannot pass on an exception from here.

        found = ijson.items(file, f"{self._prefix}.{place}", map_type=Watched, use_float=True)
        for item in itertools.islice(found, skipped, None):
            if repeats:
                raise _repeated(repeats[0])
            yield item


class _Outline:
    """Builds all but the report items, in one pass. So the header may come after them."""

    def __init__(self, path: Path, encoding: str, events: Iterator[Event]) -> None:
        self._path, self._encoding, self._events = path, encoding, events
        self._built = 0
        self._counted: dict[str, tuple[int, int]] = {}

    def build(self, event: Event, place: tuple[str, ...]) -> Any:
        self._built += 1
        if self._built > MOST_VALUES:
            raise Refusal("it is no COUNTER report: most of it lies outside any Report_Items")
        kind, value = event
        if kind == "start_map":
            names = (name for _, name in self._until("end_map"))
            return _without_repeats([(name, self.build(next(self._events), (*place, name))) for name in names])
        if kind != "start_array":
            return value
        if place and key(place[-1]) == "reportitems":
            return self._items(".".join(place))
        return [self.build(each, (*place, "item")) for each in self._until("end_array")]

    def _until(self, end: str) -> Iterator[Event]:
        return itertools.takewhile(lambda event: event[0] != end, self._events)

    def _items(self, prefix: str) -> StreamedItems:
        before = self._counted.get(prefix, (0, 0))
        items = StreamedItems(self._path, self._encoding, prefix, before)
        for event in self._until("end_array"):
            items.count += 1
            if event[0] == "start_map":
                self._item(items)
            else:
                self._skip(event)
        self._counted[prefix] = before[0] + items.count, before[1] + sum(count for _, count in items.parents)
        return items

    def _item(self, items: StreamedItems) -> None:
        about, count, built = {}, None, self._built
        for _, name in self._until("end_map"):
            event = next(self._events)
            if key(name) == "items" and event[0] == "start_array" and items.items_name in ("", name):
                if count is not None:
                    raise _repeated(name)
                items.items_name, count = name, sum(map(self._skip, self._until("end_array")))
            elif key(name) in ("attributeperformance", "performance"):
                self._skip(event)
            else:
                about[name] = self.build(event, ())
        if count is None:
            self._built = built
        else:
            items.parents.append((about, count))

    def _skip(self, event: Event) -> int:
        """Passes over one value, and returns 1."""
        depth = _DEPTH.get(event[0], 0)
        for kind, _ in itertools.islice(self._events, 2 * MOST_VALUES) if depth else ():
            if kind in _DEPTH and not (depth := depth + _DEPTH[kind]):
                break
        if depth:
            raise Refusal(f"one of its items has more than {MOST_VALUES:,} values")
        return 1
