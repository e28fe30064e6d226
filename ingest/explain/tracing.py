"""Finds, in a count of some days, the lines that a cell is made of and those that came close."""

from pathlib import Path

from ingest.counting import Counting
from ingest.duck import literal, literals
from ingest.explain.cells import Cell
from reports.counter import vocabulary
from reports.models import Database

_HERE = Path(__file__).parent
_NUMBERS = dict.fromkeys(("audience", "database", "subject", "yop", "component"), "INTEGER")
_TYPES = {**_NUMBERS, "attributed": "BOOLEAN", "month": "DATE"}
_SUBJECTS = {"TR": "coalesce(title, -item)", "IR": "item"}


def _actions(metric: str) -> tuple[str, ...]:
    if metric in vocabulary.AI_METRICS:
        return ("ai_response",)
    if metric in vocabulary.DENIAL_METRICS:
        return (metric.lower(),)
    if metric.startswith("Searches"):
        return ("search",)
    return ("request",) if metric.endswith("Requests") else ("investigation", "request")


class Tracer:
    """Looks at one count, for any number of cells."""

    def __init__(self, counting: Counting) -> None:
        self.counting = counting
        # Counting finds the institutions of counted lines only. That step runs again in a schema where all lines are.
        counting.db.execute(
            """CREATE SCHEMA everyone;
            CREATE VIEW everyone.lines AS SELECT * REPLACE ('counted' AS reason) FROM main.lines;
            SET search_path = 'everyone,main'"""
        )
        counting.run("audiences")
        counting.db.execute("SET search_path = 'main'")
        counting.run_file(_HERE / "contents.sql")

    def trace(self, cell: Cell) -> None:
        """Leaves the table `outcomes`."""
        columns = ("metric", "month", *cell.key_names)
        cells = {each.metric.lower(): each for each in (cell, cell.total)}
        keys = [(metric, *key) for metric, each in cells.items() for key in each.parts]
        stored = {name: {key[columns.index(name)] for key in keys} for name in ("audience", "data_type")}
        # A breakdown by institution has other audiences than the report's own. The World is 0.
        institution = cell.request.institution
        audiences = {pk or 0 for pk in stored["audience"]} or {institution.pk if institution else 0}
        self.counting.create("cell_keys", {name: _TYPES.get(name, "VARCHAR") for name in columns}, keys)
        self.counting.run_file(
            _HERE / "outcomes.sql",
            release=literal(cell.request.release.number),
            metric=literal(cell.metric.lower()),
            metrics=literals(cells),
            audiences=", ".join(map(str, audiences)),
            subject=_SUBJECTS.get(cell.master, "NULL"),
            same_keys=" AND ".join(f"fact.{name} IS NOT DISTINCT FROM cell_keys.{name}" for name in columns),
            actions=literals(_actions(cell.metric)),
            same_content=_same_content(cell, stored["data_type"] - {None, "Platform"}),
        )


def _same_content(cell: Cell, data_types: set[str | None]) -> str:
    """A line that was dropped has no YOP or Access_Type, so only its content can be compared."""
    tests = []
    for name, entries in cell.subjects.items():
        ids = ", ".join(str(entry.pk) for entry in entries)
        if name == "database" and entries[0].key == Database.ALL_KEY:
            tests.append("item IS NULL AND databases IS NULL")
        elif name == "database":
            keys = literals(entry.key for entry in entries)
            tests.append(f"list_has_any(databases, [{ids}]) OR list_has_any(database_keys, [{keys}])")
        else:
            tests.append(f"{name} IN ({ids})")
    if data_types and not tests:
        # Held lines may yet turn out to be of any type.
        tests.append(f"data_type IN ({literals(data_types)}) OR data_type IS NULL")
    return " OR ".join(tests) or "true"
