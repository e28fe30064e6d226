import itertools
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
CHUNK = 900  # Within the number of parameters that any SQLite takes.


def chunks(things: Iterable[T], size: int = CHUNK) -> Iterator[list[T]]:
    remaining = iter(things)
    while chunk := list(itertools.islice(remaining, size)):
        yield chunk
