import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from counterweb import __version__
from reports.core import schema
from tests.support.installation import MANAGE, Installation

pytestmark = pytest.mark.process


def refusal(installation, *arguments):
    done = installation.run(*arguments, check=False)
    assert done.returncode and not done.stdout and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_version_and_help(installation):
    del installation.settings["DATA"]
    assert installation.run("--version").stdout == f"{__version__}\n"
    listed = [line.split()[0] for line in installation.run().stdout.splitlines() if line.startswith("  ")]
    assert listed[:3] == ["serve", "load", "ingest"]
    assert not (installation.folder / "counterweb-data").exists()


def test_a_failure_is_one_message(installation):
    assert "See: counterweb backup --help" in refusal(installation, "backup")
    assert "absent.zip: No such file" in refusal(installation, "restore", "absent.zip")
    assert "Traceback" in installation.run("restore", "absent.zip", "--traceback", check=False).stderr
    installation.settings["DATABASE_URL"] = f"postgresql://me:hunter2@127.0.0.1:{installation.port}/none"
    message = refusal(installation, "jobs")
    assert "The database does not answer" in message and "hunter2" not in message


def test_a_newer_or_damaged_database_is_refused(installation):
    path = installation.data / "db.sqlite3"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('reports', '9999_later', '')")
    assert "newer version of Counterweb" in refusal(installation, "jobs")
    path.write_text("no database" * 1000)
    assert "damaged" in refusal(installation, "jobs")


def test_first_starts_at_once_make_one_private_installation(tmp_path):
    with Installation(tmp_path / "odd ?#% name", migrated=False) as installation:
        started = [installation.spawn("jobs", umask=0) for _ in range(2)]
        assert [process.wait() for process in started] == [0, 0], installation.output
    assert {path.stat().st_mode & 0o077 for path in installation.data.rglob("*")} == {0}


def test_a_closed_pipe_is_no_error(installation):
    reader, writer = os.pipe()
    os.close(reader)
    done = installation.run("help", check=False, capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == ""
    assert installation.run("--version", preexec_fn=lambda: os.close(1)).stderr == ""


def test_the_working_directory_shadows_nothing(installation):
    installation.write("ingest.py", "raise SystemExit('shadowed')")
    environment = installation.environment | {"PYTHONPATH": str(MANAGE.parent)}
    subprocess.run([sys.executable, "-m", "counterweb", "jobs"], cwd=installation.folder, env=environment, check=True)


def test_a_current_schema_costs_two_queries(db, django_assert_max_num_queries):
    with django_assert_max_num_queries(2):
        schema.ensure_schema()
