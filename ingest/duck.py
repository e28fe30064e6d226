"""DuckDB, set up to need nothing from outside and to stay within its memory."""

import csv
import os
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from django.conf import settings

from reports.core import memory, stopping

Connection = duckdb.DuckDBPyConnection


_Config = dict[str, str | bool | int | float | list[str]]
# Starting DuckDB takes longer than most small queries together, so one idle instance is kept, with its settings.
_idle: deque[tuple[_Config, Connection]] = deque(maxlen=1)
_parsed: dict[str, list[duckdb.Statement]] = {}
_MOST_PARSED = 200
_EMPTY = """ATTACH ':memory:' AS emptying; USE emptying; DETACH memory; ATTACH ':memory:' AS memory; USE memory;
    DETACH emptying; RESET GLOBAL disabled_optimizers; RESET GLOBAL preserve_insertion_order"""


@contextmanager
def connect(folder: Path) -> Iterator[Connection]:
    """An empty in-memory database that spills into the scratch `folder`."""
    memory.require_least()
    config = _config()
    instance = _take_idle(config) or duckdb.connect(config=config)
    spill = folder / f"spill-{uuid.uuid4().hex}"
    with ExitStack() as closing:
        closing.enter_context(stopping.slow_to_stop())
        closing.enter_context(instance)
        with instance.cursor() as db:
            db.execute(
                f"SET enable_progress_bar = false; SET GLOBAL TimeZone = 'UTC'; SET temp_directory = {literal(spill)}"
            )
            yield db
        if not spill.exists():  # An instance that has spilled cannot be given another folder.
            instance.execute(_EMPTY)
            closing.pop_all()
            _idle.append((config, instance))


def _config() -> _Config:
    config: _Config = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        # Some virtual machines keep threads that wake each other on one core, which would double every count's time.
        "pin_threads": "on",
        "external_threads": 0,
        "memory_limit": f"{memory.for_counting()}B",
    }
    if count := _chosen_threads():  # The cores are shared, so pinning would put every process on the first ones.
        config |= {"threads": count, "external_threads": 1, "pin_threads": "off"}
    if memory.is_tight():
        config["async_threads"] = 0
    return config


def threads() -> int:
    return _chosen_threads() or os.cpu_count() or 1


def _chosen_threads() -> int:
    return 1 if memory.is_tight() else int(settings.COUNT_THREADS)


def _take_idle(config: _Config) -> Connection | None:
    try:
        its_config, instance = _idle.pop()
    except IndexError:
        return None
    return instance if its_config == config else None


def run(db: Connection, *scripts: str) -> None:
    """For long SQL that comes again and again. Parsing it is a tenth of a small count, so that is done once."""
    for script in scripts:
        if (statements := _parsed.get(script)) is None:
            statements = db.extract_statements(script)
            if len(_parsed) >= _MOST_PARSED:
                _parsed.clear()
            _parsed[script] = statements
        for statement in statements:
            db.execute(statement)


@contextmanager
def beside(db: Connection, *statements: str) -> Iterator[None]:
    """Run statements while the block runs, which by itself would leave a core idle."""
    if threads() == 1:
        run(db, *statements)
        yield
        return
    with db.cursor() as other, ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, other, *statements)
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
    load_csv(db, path, name, columns, new_line=r"\r\n")


def load_csv(db: Connection, path: Path, name: str, columns: Mapping[str, str], new_line: str = r"\n") -> None:
    """Make a table from a file without a header, and delete the file."""
    if path.stat().st_size:
        types = ", ".join(f"{literal(column)}: {literal(kind)}" for column, kind in columns.items())
        db.execute(
            f"""CREATE OR REPLACE TABLE {name} AS FROM read_csv({literal(path)}, columns = {{{types}}}, header = false,
                auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '{new_line}',
                strict_mode = false)"""
        )
    else:
        declared = ", ".join(f'"{column}" {kind}' for column, kind in columns.items())
        db.execute(f"CREATE OR REPLACE TABLE {name} ({declared})")
    path.unlink()
