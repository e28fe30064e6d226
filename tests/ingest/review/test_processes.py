"""Upgrades, kills and backups, with real processes.

Release 1.0.0 wrote the backup. It has the platform of `Site.set_up`, and two published months. In January five readers
of North fetched one PDF, logged with two spaces between the fields, and 1.0.0 took them for one reader. In February
two readers of North did, and one from 203.0.113.5, in an ordinary combined log.
"""

import json
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.ingest.review.conftest import NORTH, requests
from tests.support.installation import Installation

pytestmark = pytest.mark.process

BACKUP = Path(__file__).with_name("backup-of-1.0.0.zip")
WIDER = "customer_id,name,ip_ranges\nnorth,North University,192.0.2.0/24|203.0.113.0/24"
# One process runs several commands, since starting one takes longer than they do.
COMMANDS = """
import io, json
from django.core.management import call_command
from django.db.models import Sum
for command in {commands!r}:
    call_command(*command, stdout=(out := io.StringIO()), stderr=out)
    north, months = Institution.objects.get(customer_id="north"), Month.objects.all()
    totals = [Usage.objects.of([month], north).aggregate(all=Sum("total_item_requests"))["all"] for month in months]
    print(json.dumps([totals, out.getvalue()]))
"""
KILLED_AT = """
import os, signal
from django.core.management import call_command
from ingest.months import versions
switch, calls = versions.switch, []
def die_at_second(*arguments):
    if calls:
        os.kill(os.getpid(), signal.SIGKILL)
    calls.append(switch(*arguments))
versions.switch = die_at_second
call_command("review", "--approve", "--reason", "Killed.")
"""


def run(installation, *commands):
    """After each command: North's requests in the two months, and what the command said."""
    output = installation.python(COMMANDS.format(commands=[list(map(str, command)) for command in commands]))
    return [json.loads(line) for line in output.splitlines()]


@pytest.fixture
def upgraded(tmp_path):
    installation = Installation(tmp_path, migrated=False)
    installation.run("restore", BACKUP)
    return installation


def test_an_upgrade_restates_no_month_unseen(upgraded):
    late = [
        upgraded.write(f"{month}.log", "\n".join(requests(NORTH, 1, f"20/{month}/2025"))) for month in ("Jan", "Feb")
    ]
    verified, january, february, rejected, again, _, approved, sound = run(
        upgraded,
        ["verify"],
        ["ingest", late[0]],
        ["ingest", late[1]],
        ["review", "--reject"],
        ["verify"],
        ["recount", "2025-01"],
        ["review", "--approve", "--reason", "Readers were taken for one."],
        ["verify"],
    )
    assert "2025-01 was counted by an earlier release" in verified[1]
    assert "2025-02 was counted" not in verified[1]
    assert (january[0], "waits for review" in january[1]) == ([1, 2], True)
    assert february[0] == rejected[0] == [1, 3]
    assert "test: 2025-01" in again[1]
    assert approved[0] == [6, 3]
    assert "test: " not in sound[1]


def test_a_load_after_an_upgrade_and_a_kill_and_a_backup_while_it_waits(upgraded, tmp_path):
    wider, backup = upgraded.write("institutions.csv", WIDER), tmp_path / "backup.zip"
    toml = upgraded.write("platform.toml", 'id = "test"\nreview_restatements = true')
    late = upgraded.write("late.log", "\n".join(requests(NORTH, 1, "20/Feb/2025")))
    loaded, *_, waiting = run(
        upgraded,
        ["load", "--effective", "2025-01-01", wider],
        ["load", toml],
        ["ingest", late],
        ["recount", "2025-01"],
        ["backup", backup],
    )
    assert loaded[0] == waiting[0] == [1, 3]

    assert upgraded.run("shell", "--command", KILLED_AT, check=False).returncode == -signal.SIGKILL
    with closing(sqlite3.connect(upgraded.data / "db.sqlite3")) as database:
        assert database.execute("SELECT count(*) FROM reports_restatement WHERE reason = 'Killed.'").fetchone() == (0,)
    restored = Installation(tmp_path / "restored", migrated=False)
    restored.run("restore", backup)
    for installation in (upgraded, restored):
        verified, approved = run(installation, ["verify"], ["review", "--approve", "--reason", "Right."])
        assert (verified[0], approved[0]) == ([1, 3], [5, 4])
