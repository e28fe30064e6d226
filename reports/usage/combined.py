"""The results of several queries as one, added up in the database. Django cannot group a union."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet

_BATCH = 5_000


@dataclass(frozen=True)
class Combined:
    """It is ordered, sliced, counted and read like a QuerySet of tuples."""

    # Each has the keys, and then the figures. The last one's fields turn stored keys into values.
    parts: Sequence[QuerySet[Any, Any]]
    key_names: Sequence[str]
    # Without any, rows are listed and not grouped.
    figures: Sequence[str] = ()
    # What the result depends on, besides the text of the queries. With None in it, the result is never cached.
    revision: Sequence[object] = ()
    _order: Sequence[str] = ()
    _window: tuple[int, int] | None = None

    def order_by(self, *names: str) -> Self:
        return replace(self, _order=names)

    def __getitem__(self, window: slice) -> Self:
        start = window.start or 0
        return replace(self, _window=(start, window.stop - start))

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self.iterator()

    def __bool__(self) -> bool:
        return self.exists()

    def exists(self) -> bool:
        return bool(self[:1].count())

    def count(self) -> int:
        with suppress(EmptyResultSet), connection.cursor() as cursor:
            sql, parameters = self.sql_with_params()
            cursor.execute(f"SELECT count(*) FROM ({sql}) AS counted", parameters)
            return cursor.fetchone()[0]
        return 0

    def iterator(self, chunk_size: int = _BATCH) -> Iterator[tuple[Any, ...]]:
        try:
            sql, parameters = self.sql_with_params()
        except EmptyResultSet:
            return
        compiler = self.parts[-1].query.get_compiler(connection=connection)
        compiler.setup_query()
        converters = compiler.get_converters([column for column, *_ in compiler.select[: len(self.key_names)]])
        with connection.chunked_cursor() as cursor:
            cursor.execute(sql, parameters)
            while rows := cursor.fetchmany(chunk_size):
                yield from map(tuple, compiler.apply_converters(rows, converters)) if converters else rows

    def sql_with_params(self) -> tuple[str, list[Any]]:
        queries = []
        for part in self.parts:
            with suppress(EmptyResultSet):
                queries.append(part.query.sql_with_params())
        if not queries:
            raise EmptyResultSet
        names = [*self.key_names, *self.figures]
        columns = [f"c{n}" for n in range(len(names))]
        keys, figures = columns[: len(self.key_names)], columns[len(self.key_names) :]
        selected = [*keys, *(f"CAST(coalesce(sum({name}), 0) AS BIGINT) AS {name}" for name in figures)]
        union = " UNION ALL ".join(text for text, _ in queries)
        sql = f"WITH parts ({', '.join(columns)}) AS ({union}) SELECT {', '.join(selected)} FROM parts"
        if keys and figures:
            sql += f" GROUP BY {', '.join(keys)}"
        if self._order:
            sql += f" ORDER BY {', '.join(_position(name, names) for name in self._order)}"
        if self._window:
            sql += f" LIMIT {self._window[1]:d} OFFSET {self._window[0]:d}"
        return sql, [value for _, parameters in queries for value in parameters]


def _position(order: str, names: list[str]) -> str:
    name = order.removeprefix("-")
    position = names.index(name if name in names else name.removesuffix("_id")) + 1
    return f"{position} DESC" if order.startswith("-") else str(position)
