"""Real processes with too little memory, or told to stop in the middle of a query."""

import resource
import signal
import subprocess
import sys

import pytest

from reports.core import diagnosis
from tests.support.installation import Installation
from tests.support.site import line

# DuckDB looks for no signal while it compiles a query, nor inside one call of a function.
_STUCK = """
import signal, duckdb
from reports.core import stopping
stopping.stop_on(signal.SIGTERM)
with stopping.slow_to_stop(), duckdb.connect() as db:
    print("started", flush=True)
    db.execute("SELECT levenshtein(repeat('ab', 500000), repeat('ba', 500000))")
"""


def capped(kind):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (250 << 20, 250 << 20)), "check": False}


def test_a_log_waits_while_memory_is_lacking_and_counts_within_a_cap(tmp_path):
    installation = Installation(tmp_path).set_up()
    refused = installation.run("ingest", installation.write("a.log", line("/pdf/a1")), **capped(resource.RLIMIT_AS))
    assert refused.returncode == 1
    assert "not enough memory. This process may use only 250 MB. Raise that cap" in refused.stderr

    done = installation.run("ingest", installation.write("b.log", line("/pdf/a2")), **capped(resource.RLIMIT_DATA))
    assert done.returncode == 0, done.stderr
    assert installation.python("print([log.outcome() for log in Log.objects.all()])") == str([{"counted": 1}] * 2)


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("can't start new thread"), OSError(12, "No memory")])
def test_a_lack_of_memory_is_transient_and_names_the_setting(error):
    assert diagnosis.is_transient(error)
    assert "COUNTERWEB_COUNT_MEMORY" in diagnosis.explain(error)


def test_sigterm_ends_a_query_that_ignores_it():
    process = subprocess.Popen([sys.executable, "-c", _STUCK], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=30)[1] == b"Stopped.\n"
        assert process.returncode == 130
    finally:
        process.kill()
