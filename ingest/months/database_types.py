"""Reports read a database's type as they are written, so each published month must keep the one that it has."""

import datetime as dt
from collections.abc import Collection

from reports.core.periods import add_months
from reports.models import Database


def earlier_types_keeping(months: Collection[dt.date], old: Database, new: Database) -> list[list[str]]:
    """The `earlier_types` that give these months their type in `old`, and every other its type in `new`."""

    def type_in(month: dt.date) -> str:
        return (old if month in months else new).type_in(month)

    edges = {*months, *(add_months(month, 1) for month in months)}
    edges |= {dt.date.fromisoformat(until) for until, _ in new.earlier_types}
    pairs = ((month, type_in(add_months(month, -1))) for month in sorted(edges))
    return [[month.isoformat(), before] for month, before in pairs if before != type_in(month)]
