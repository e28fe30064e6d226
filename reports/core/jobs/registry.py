"""The kinds of job, and the work that beat starts."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from django.apps import apps

COUNT = "count"  # Reading, loading and counting: whatever changes figures.
QUICK = "quick"  # Everything else, which has workers of its own and never waits behind a count.
_COMMONEST_FEATURES = ("intake", "months")  # Reading and counting a log needs no others.

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Kind:
    label: str
    queue: str
    function: Callable[..., Any]


KINDS: dict[str, Kind] = {}
_loading = threading.Lock()
PERIODIC: dict[str, tuple[float, Callable[[], Any]]] = {}


def handler(kind: str, label: str, queue: str = QUICK) -> Callable[[Function], Function]:
    """Register `function(run, **arguments)`. What it returns, as JSON, is the job's result."""

    def register(function: Function) -> Function:
        KINDS[kind] = Kind(label, queue, function)
        return function

    return register


def periodic(seconds: float) -> Callable[[Function], Function]:
    """Have beat call a function this often. It should be short, and enqueue a job for anything long."""

    def register(function: Function) -> Function:
        PERIODIC[function.__name__] = (seconds, function)
        return function

    return register


@cache
def _task_modules() -> list[str]:
    folders = {app: Path(apps.get_app_config(app).path) for app in ("reports", "ingest")}
    found = (
        ".".join((app, *path.relative_to(folder).parent.parts, "tasks"))
        for app, folder in folders.items()
        for path in sorted([*folder.glob("*/tasks.py"), *folder.glob("*/*/tasks.py")])
    )
    return sorted(found, key=lambda module: module.split(".")[1] not in _COMMONEST_FEATURES)


def load_tasks(until: str | None = None) -> None:
    """Import each feature's `tasks`. That takes a while, so it stops once the kind `until` is known."""
    with _loading:  # Of two threads that import at once, one can get half a module.
        for module in _task_modules():
            if until in KINDS:
                return
            import_module(module)


def find_kind(name: str) -> Kind:
    load_tasks(until=name)
    return KINDS[name]


def kinds() -> dict[str, Kind]:
    load_tasks()
    return KINDS
