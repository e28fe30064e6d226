"""Every later version must open what a release wrote, and give the same reports."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.operations.setups import on_services, reports_of
from tests.release.fixture import FIXTURES, SPAN, further_reports
from tests.support.installation import Installation
from tests.support.smtp import MailServer

pytestmark = [
    pytest.mark.process,
    pytest.mark.parametrize("version", sorted({"1.0.0", *(folder.name for folder in FIXTURES.glob("*/"))})),
]
WARNINGS = ["Left out: README is no log.", "The sources a and b overlap."]

SCHEMA = """
from django.db import connection
with connection.cursor() as cursor:
    for table in sorted(connection.introspection.table_names()):
        columns = connection.introspection.get_table_description(cursor, table)
        rules = connection.introspection.get_constraints(cursor, table).values()
        print(table, sorted((each.name, each.type_code, each.null_ok) for each in columns))
        print(sorted(str([rule[key] for key in ("columns", "unique", "foreign_key", "check")]) for rule in rules))
"""

# All that beat and the workers would do after the upgrade, with somebody of each role to tell.
DAILY_WORK = """
import datetime
from reports.core import jobs
from reports.core.jobs import registry
from reports.portal import news

User.objects.create_user("ed@example.org").roles.create(kind="publisher", provider=Provider.objects.get())
for institution in Institution.objects.all():
    user = User.objects.create_user(f"{institution.customer_id}@example.org")
    user.roles.create(kind="librarian", institution=institution)
news.QUIET *= 0
Platform.today = lambda self: datetime.date(2025, 3, 10)  # Later months would be overdue in any version.
registry.load_tasks()
with jobs.foreground():
    for _ in range(2):
        for _, function in registry.PERIODIC.values():
            function()
        while job := Job.objects.filter(state="waiting").first():
            jobs.run_job(job.pk)
print(Job.objects.filter(state="failed").count(), Restatement.objects.count())
"""


def check(installation, version):
    with MailServer() as mail:
        installation.settings["EMAIL_URL"] = mail.url
        assert installation.python(DAILY_WORK) == "0 0"
    assert [message["Subject"] for message in mail.messages] == []
    assert reports_of(installation, *SPAN) == json.loads((FIXTURES / version / "reports.json").read_text())
    if version != "1.0.0":
        assert further_reports(installation) == json.loads((FIXTURES / version / "further.json").read_text())
    key = installation.python("print(Credential.objects.get(institution__customer_id='north').api_key)")
    assert key == "key-of-north"
    installation.run("verify")  # Its logs and events still give its figures.


def test_its_data_folder_opens(tmp_path, version):
    installation = Installation(tmp_path, migrated=False)
    shutil.unpack_archive(FIXTURES / version / "data.tar.xz", installation.data)
    if version == "1.0.0":  # Its logs happen to have no warning, which it kept in a column.
        with closing(sqlite3.connect(installation.data / "db.sqlite3")) as db, db:
            db.execute("UPDATE ingest_log SET warnings = ? WHERE id = 1", [json.dumps(WARNINGS)])
    check(installation, version)
    if version == "1.0.0":
        kept = installation.python("import json; print(json.dumps([*map(str, Log.objects.get(pk=1).warnings.all())]))")
        assert json.loads(kept) == WARNINGS
    # A new installation skips the migrations, so the two must agree.
    assert installation.python(SCHEMA) == Installation(tmp_path / "new").python(SCHEMA)
    installation.run("makemigrations", "--check", "--dry-run")


def test_its_backup_restores(tmp_path, version):
    installation = Installation(tmp_path, migrated=False)
    installation.run("restore", FIXTURES / version / "backup.zip")
    check(installation, version)


@pytest.mark.services
def test_its_backup_restores_into_postgresql(tmp_path, servers, version):
    """The restore makes that version's tables, fills them and migrates, as an upgrade in place does."""
    installation = on_services(tmp_path, servers)
    installation.run("restore", FIXTURES / version / "backup.zip")
    check(installation, version)
