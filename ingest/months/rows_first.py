"""A month gets its rows before it is published, and outside that transaction, which would lock SQLite meanwhile."""

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

from ingest.months import versions
from reports.models import Month

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_within = ContextVar("within", default=False)


class _NoRows(Exception):
    def __init__(self, month: Month) -> None:
        self.month = month


def require_rows(month: Month) -> None:
    """Unless the month has its rows, roll back the function that is marked `writing_rows`."""
    if month.version and not month.version.has_rows:
        raise _NoRows(month)


def writing_rows(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Writes the rows that a function finds missing, and starts it over. Raises `day_files.BeingRebuilt`."""

    @functools.wraps(function)
    def repeat(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if _within.get():  # The caller's transaction must end too.
            return function(*args, **kwargs)
        while True:
            token = _within.set(True)
            try:
                return function(*args, **kwargs)
            except _NoRows as missing:
                month = missing.month
            finally:
                _within.reset(token)
            versions.write_rows(month)

    return repeat
