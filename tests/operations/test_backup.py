import hashlib
import json
import resource
import zipfile

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError

from counterweb.backup import tables
from ingest.models import DayIndex, Log
from reports.models import Credential
from tests.operations.setups import query, reports_of
from tests.support.imports import tsv
from tests.support.installation import Installation
from tests.support.site import line


@pytest.fixture
def backup(site, tmp_path):
    site.set_up()
    site.run("backup", path := tmp_path / "backup.zip")
    return path


def rewrite(path, members=(), **manifest):
    """Change members, or with None remove them, and change the manifest's values by functions."""
    with zipfile.ZipFile(path) as archive:
        content = {name: archive.read(name) for name in archive.namelist()} | dict(members)
    values = json.loads(content["manifest.json"])
    content["manifest.json"] = json.dumps(values | {name: change(values[name]) for name, change in manifest.items()})
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in content.items():
            if data is not None:
                archive.writestr(name, data)


def with_checksum(name, data):
    return {"members": {name: data}, "checksums": lambda old: old | {name: hashlib.sha256(data).hexdigest()}}


def test_restore_refuses_what_it_cannot_trust(site, backup):
    whole = backup.read_bytes()
    cases = [
        ({"members": {"secret": b"changed"}}, "does not fit its checksum"),
        ({"members": {"tables/reports_usage.jsonl": None}}, "reports_usage.jsonl' is missing"),
        (with_checksum(f"files/../../{'0' * 32}", b"outside"), "does not belong"),
        (with_checksum(f"files//tmp/{'0' * 32}", b"outside"), "does not belong"),
        ({"format": lambda old: old + 1}, "newer version"),
        ({"migrations": lambda old: [*old, ["reports", "9999_later"]]}, "newer version"),
        ({"columns": lambda old: 7}, "damaged"),
    ]
    for changes, message in cases:
        backup.write_bytes(whole)
        rewrite(backup, **changes)
        with pytest.raises(CommandError, match=message):
            site.run("restore", backup, "--overwrite")
    for content in (b"", b"no archive", whole[:-100], whole[:2000] + bytes(50) + whole[2050:]):
        backup.write_bytes(content)
        with pytest.raises(CommandError, match="is damaged, or is no backup"):
            site.run("restore", backup, "--overwrite")

    backup.write_bytes(whole)
    site.run("restore", backup, "--check")
    with pytest.raises(CommandError, match="already has data"):
        site.run("restore", backup)


def test_restore_refuses_another_secret(site, backup, monkeypatch):
    monkeypatch.setenv("COUNTERWEB_SECRET_KEY", "another")
    with pytest.raises(CommandError, match="differs from the backup's secret"):
        site.run("restore", backup, "--overwrite")


def test_a_backup_is_private_and_keeps_keys_encrypted(backup):
    assert backup.stat().st_mode & 0o777 == 0o600
    with zipfile.ZipFile(backup) as archive:
        table = archive.read("tables/reports_credential.jsonl")
    assert len(json.loads(table)) == Credential.objects.count() == 3
    assert b"key-of-north" not in table


def test_a_lost_file_is_told_and_the_rest_is_saved(site, tmp_path):
    site.set_up().ingest(line("/pdf/a1"))
    default_storage.delete(name := Log.objects.get().file)
    with pytest.raises(CommandError, match=f"was written, but without 1 files.*{name}"):
        site.run("backup", tmp_path / "backup.zip")
    site.run("restore", tmp_path / "backup.zip", "--check")


def test_a_backup_never_replaces_a_part_of_the_installation(site, settings):
    for path in (settings.DATA_DIR / "secret", settings.DATA_DIR, settings.DATA_DIR / "absent" / "backup.zip"):
        with pytest.raises(CommandError):
            site.run("backup", path)


def test_an_empty_installation_never_replaces_the_backup_of_a_full_one(site, tmp_path):
    for _ in range(2):
        site.run("backup", empty := tmp_path / "empty.zip")
    assert "has no platform" in site.messages
    rewrite(empty, {"tables/reports_provider.jsonl": b'[[1,"Test Press"]]\n'})
    with pytest.raises(CommandError, match=r"is empty, and .* Check COUNTERWEB_DATA"):
        site.run("backup", empty)


def test_every_field_can_go_into_a_backup():
    kinds = {field.get_internal_type() for model in apps.get_models() for field in model._meta.concrete_fields}
    assert not kinds & {"DurationField", "FileField", "GeneratedField"}


def test_binary_values_come_back_as_they_were(world):
    day = world.platform.days.create(date=world.month.start)
    DayIndex.objects.create(day=day, revision=1, customers=bytes(range(256)), ip_addresses=b"", content=b"\\x00")
    columns = tables.columns_of(DayIndex)
    tables.load(DayIndex, columns, list(tables.dump(DayIndex._meta.db_table, columns)))
    restored = DayIndex.objects.values_list("customers", "ip_addresses", "content").get()
    assert list(map(bytes, restored)) == [bytes(range(256)), b"", b"\\x00"]


def test_text_that_only_sqlite_can_hold_is_mended_for_postgresql():
    stored = json.dumps([{"text": "a\0b \ud800 😀 \\u0000"}])
    assert json.loads(tables._for_postgresql(stored, True)) == [{"text": "a\ufffdb \ufffd 😀 \\u0000"}]


@pytest.mark.process
def test_a_backup_replaces_an_installation_whole_or_not_at_all(installation, tmp_path):
    installation.set_up().run("ingest", installation.write("access.log", line("/pdf/a1")))
    installation.run("publish", "2025-01")
    imported = tsv("Tides,2000-0022,Journal,2020,Controlled,Regular,Total_Item_Requests,4711", months="2024-12")
    installation.run("import_reports", installation.write("old.tsv", imported))
    installation.run("backup", path := tmp_path / "backup.zip")
    whole = path.read_bytes()

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(whole) // 2, len(whole) // 2))

    assert installation.run("backup", path, check=False, preexec_fn=small_disk).returncode == 1
    assert path.read_bytes() == whole

    other = Installation(tmp_path / "other")
    other.python("Provider.objects.create(name='Earlier')")
    rewrite(path, **with_checksum("tables/reports_institution.jsonl", b""))
    assert other.run("restore", path, "--overwrite", check=False).returncode == 1
    assert query(other, "SELECT name FROM reports_provider") == [("Earlier",)]

    # As an older version would have written it, which had no sessions.
    path.write_bytes(whole)
    rewrite(
        path,
        {"tables/django_session.jsonl": None},
        migrations=lambda old: [key for key in old if key[0] != "sessions"],
        columns=lambda old: {name: old[name] for name in old if name != "django_session"},
        checksums=lambda old: {name: old[name] for name in old if "django_session" not in name},
    )
    other.run("restore", path, "--overwrite")
    assert query(other, "SELECT count(*) FROM django_session") == [(0,)]
    restored = reports_of(other, "2024-12")
    assert restored == reports_of(installation, "2024-12")
    assert "4711" in str(restored)
    assert other.python("print(Credential.objects.get(institution__customer_id='north').api_key)") == "key-of-north"
    other.run("verify")
