"""Workloads, installations and stopwatches."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from tests.support.installation import MANAGE, Installation

MILLION = 1_000_000


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    cpu: float


def measure(*command: object, environment: dict[str, str] | None = None) -> Cost:
    """Wall time, peak resident memory and CPU time of a whole process."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), env=environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if status:
        raise SystemExit(f"{command} failed:\n{text}")
    return Cost(seconds, usage.ru_maxrss * 1024 / MILLION, text, usage.ru_utime + usage.ru_stime)


def run(installation: Installation, *arguments: object) -> Cost:
    return measure(sys.executable, MANAGE, *arguments, environment=installation.environment)


def folder_megabytes(path: Path) -> float:
    """Of a file, or of a folder whose files may come and go meanwhile."""
    total = path.stat().st_size if path.is_file() else 0
    for folder, _, names in os.walk(path):
        for name in names:
            with suppress(FileNotFoundError):
                total += Path(folder, name).stat().st_size
    return total / MILLION


class Watch:
    """The most megabytes that a gauge shows while the block runs, read five times a second."""

    def __init__(self, gauge: Callable[[], float]) -> None:
        self.megabytes, self._gauge = 0.0, gauge
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._done.wait(0.2):
            self.megabytes = max(self.megabytes, self._gauge())


def watch_disk(folder: Path) -> Watch:
    return Watch(lambda: folder_megabytes(folder))


@dataclass
class Bench:
    kept: Path
    scratch: Path
    lines: int = MILLION  # For the benchmarks that can be tried small.
    customers: int = 400
    hurry: bool = False
    missed: int = 0
    month_lines: int = 100 * MILLION

    def show(self, what: str, figures: str, met: bool | None = None) -> None:
        self.missed += met is False
        print(f"{'' if met is None else 'met' if met else 'MISSED':<7}{what}: {figures}", flush=True)

    def workload(self, lines: int = MILLION, months: int = 1) -> Path:
        """A folder with the set-up files and access.log."""
        folder = self.kept / f"workload-{lines}-{months}"
        if not folder.exists():
            draft = self.kept / "draft"
            measure(sys.executable, "-m", "benchmarks.workload", draft, "--lines", lines, "--months", months)
            draft.rename(folder)
        return folder

    @contextmanager
    def installation(self, start_from: Path | None = None) -> Iterator[Installation]:
        """A throw-away installation: by default with the workload's set-up loaded and nothing counted."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            shutil.copytree(start_from or self._loaded(), Path(folder) / "data")
            os.sync()  # So that the copy is not written out on the clock.
            with Installation(folder) as installation:
                yield installation

    def ingest(self, log: Path, *flags: object, published: bool = True) -> Cost:
        with self.installation() as installation:
            cost = run(installation, "ingest", *flags, log)
        if published and "Published 2025-01" not in cost.output:
            raise SystemExit(f"{log} did not publish its month:\n{cost.output}")
        return cost

    def two_years(self) -> Path:
        """The data folder of an installation with ten million lines in 24 months."""
        data = self.kept / "two-years"
        if not data.exists():
            with self.installation() as installation:
                cost = run(installation, "ingest", self.workload(10 * MILLION, 24) / "access.log")
                self.show("Ten million lines in 24 months", f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB")
                installation.start()  # Its workers look for spikes, which is best done once.
                while installation.python("print(Job.objects.unfinished().count())") != "0":
                    if error := installation.python(
                        "print(*Job.objects.exclude(error='').values_list('kind', 'error'))"
                    ):
                        raise SystemExit(f"A job failed: {error}")
                    time.sleep(2)
                installation.stop()
                shutil.move(installation.data, data)
        return data

    def _loaded(self) -> Path:
        folder = self.scratch / "loaded"
        if not folder.exists():
            run(Installation(folder), "load", self.workload())
        return folder / "data"
