"""Who is making a change, and by which way. The way decides whether it waits for review."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ingest.models.review import Change
from reports.models import User


class Author(NamedTuple):
    user: User | None = None
    via: str = Change.Via.COMMAND

    @property
    def needs_review(self) -> bool:
        return self.via in (Change.Via.PAGE, Change.Via.ADMIN)


_author: ContextVar[Author | None] = ContextVar("author", default=None)


def current() -> Author:
    return _author.get() or Author()


@contextmanager
def made_by(user: User | None, via: str = Change.Via.PAGE) -> Iterator[None]:
    """Pages need no call. A job that carries out what was asked on a page does, and so does an API view."""
    token = _author.set(Author(user, via))
    try:
        yield
    finally:
        _author.reset(token)
