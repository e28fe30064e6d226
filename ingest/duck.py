"""DuckDB, set up to need nothing from outside and to stay within its memory."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import duckdb
from django.conf import settings

Connection = duckdb.DuckDBPyConnection


@contextmanager
def connect(folder: Path) -> Iterator[Connection]:
    """An in-memory database that spills into the scratch `folder`."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        # Some virtual machines keep threads that wake each other on one core, which would double every count's time.
        "pin_threads": "on",
        "external_threads": 0,
        "memory_limit": settings.COUNT_MEMORY,
        "temp_directory": str(folder / "spill"),
    }
    if settings.COUNT_THREADS:  # The cores are shared, so pinning would put every process on the first ones.
        config |= {"threads": settings.COUNT_THREADS, "external_threads": 1, "pin_threads": "off"}
    with duckdb.connect(config=config) as db:
        db.execute("SET enable_progress_bar = false; SET GLOBAL TimeZone = 'UTC'")
        yield db


@contextmanager
def beside(db: Connection, *statements: str) -> Iterator[None]:
    """Run statements while the block runs, which by itself would leave a core idle."""
    with db.cursor() as other, ThreadPoolExecutor(1) as pool:
        running = pool.submit(other.execute, ";\n".join(statements))
        try:
            yield
            running.result()
        except BaseException:
            other.interrupt()
            raise


def literal(value: object) -> str:
    """Text as an SQL constant, for places that take no parameter or compile a constant once, as patterns are."""
    return "NULL" if value is None else "'" + str(value).replace("'", "''").replace("\0", "") + "'"


def literals(values: Iterable[object]) -> str:
    return ", ".join(map(literal, values))


def create_table(
    db: Connection, folder: Path, name: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]
) -> None:
    """Make a table from Python's rows, through a file, which is far faster than INSERT. "" becomes NULL."""
    path = folder / f"{name}.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    types = ", ".join(f"{literal(column)}: {literal(kind)}" for column, kind in columns.items())
    db.execute(
        f"""CREATE OR REPLACE TABLE {name} AS FROM read_csv({literal(path)}, columns = {{{types}}}, header = false,
            auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\\r\\n', strict_mode = false)"""
    )
    path.unlink()
