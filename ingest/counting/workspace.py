"""The DuckDB database of one count, and the way its steps are run."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from ingest import duck, events
from ingest.counting import reasons
from ingest.duck import literal, literals
from ingest.models.review import Removal
from reports.counter import data_types, vocabulary
from reports.counter.countries import ISO_CODES
from reports.models import Database, Platform
from reports.models.usage import RELEASES

_STEPS = Path(__file__).parent / "steps"
_OTHER_METRICS = (
    *vocabulary.DENIAL_METRICS, *vocabulary.DATABASE_SEARCH_METRICS, "Searches_Platform", "AI_Responses_Generated",
)  # fmt: skip
_FIXED_TERMS = {
    "reasons": literals([reasons.COUNTED, *reasons.DROPPED]),
    "actions": literals(events.ACTIONS),
    "releases": literals(RELEASES),
    "access_methods": literals(vocabulary.ACCESS_METHODS),
    "access_types": literals(vocabulary.ACCESS_TYPES),
    "r5_access_types": literals(vocabulary.R5_ACCESS_TYPES),
    "section_types": literals(vocabulary.SECTION_TYPES),
    "data_types": literals(vocabulary.DATA_TYPES),
    "book_types": literals(vocabulary.BOOK_TYPES),
    "serial_types": literals(vocabulary.SERIAL_TYPES),
    "supplement_types": literals(data_types.SUPPLEMENTS),
    "country_spellings": literals(ISO_CODES),
    "country_codes": literals(ISO_CODES.values()),
    "all_databases_key": literal(Database.ALL_KEY),
    "other_metrics": ", ".join(
        f"count(*) FILTER (metric = '{name}')::INTEGER AS {name}" for name in map(str.lower, _OTHER_METRICS)
    ),
    "all_metrics": ", ".join(f"coalesce({name}, 0) AS {name}" for name in map(str.lower, vocabulary.METRICS)),
}


@dataclass
class Counting:
    db: duck.Connection
    folder: Path
    platform: Platform
    # The SQL that stands for each {{term}} in the steps. Users' text gets in only through `duck.literal`.
    terms: dict[str, str] = field(default_factory=_FIXED_TERMS.copy)

    def run(self, *steps: str) -> None:
        duck.run(self.db, *map(self._text, steps))

    def running(self, *steps: str) -> AbstractContextManager[None]:
        return duck.beside(self.db, *map(self._text, steps))

    def run_file(self, path: Path, **terms: object) -> None:
        """Run another feature's SQL on this count's tables."""
        self.db.execute(_filled(path, {**self.terms, **terms}))

    def query(self, step: str, **terms: object) -> list[tuple[Any, ...]]:
        return self.rows(_filled(_STEPS / f"{step}.sql", {**self.terms, **terms}))

    def _text(self, step: str) -> str:
        return _filled(_STEPS / f"{step}.sql", self.terms)

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        return self.db.execute(query).fetchall()

    def create(self, name: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        duck.create_table(self.db, self.folder, name, columns, rows)

    def copy(self, name: str, columns: Mapping[str, str], queryset: QuerySet[Any]) -> None:
        """Copy the fields that `columns` names from Django's database."""
        queryset = Removal.objects.leave_out(queryset)
        query, parameters = queryset.order_by().values_list(*columns).query.sql_with_params()
        path = self.folder / f"{name}.csv"
        with path.open("wb") as file:
            file.writelines(_as_csv(query, parameters, len(columns)))
        duck.load_csv(self.db, path, name, columns)


def _as_csv(query: str, parameters: Sequence[Any], width: int) -> Iterator[bytes]:
    """The database writes the lines, since making a Python object of each value takes several times as long."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY ({query}) TO STDOUT (FORMAT csv)", parameters) as lines:
                yield from lines
            return
        names = [f"c{number}" for number in range(width)]
        layout = ",".join(['"%%w"'] * width)  # SQLite's %w doubles each quote.
        values = ", ".join(f"coalesce({name}, '')" for name in names)
        line = f"printf('{layout}', {values})"
        cursor.execute(f"WITH copied({', '.join(names)}) AS ({query}) SELECT {line} FROM copied", parameters)
        while rows := cursor.fetchmany(10_000):
            yield "".join(f"{text}\n" for (text,) in rows).encode()


def _filled(path: Path, terms: Mapping[str, object]) -> str:
    return re.sub(r"\{\{(\w+)\}\}", lambda match: str(terms[match[1]]), path.read_text(encoding="utf-8"))
