import datetime as dt

import pytest
from django.urls import reverse

from ingest.intake import watched_folders
from ingest.intake.tasks import look_at_watched_folders
from reports.core import jobs
from reports.models import Job
from tests.support.site import line


@pytest.fixture
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("logs")


@pytest.fixture
def settled(monkeypatch):
    monkeypatch.setattr(watched_folders, "QUIET_SECONDS", -60)


def test_a_file_is_taken_once_it_has_settled_and_again_when_it_grew(site, folder, monkeypatch):
    source = site.set_up().platform.sources.create(name="web", watched_folder=str(folder))

    def beat():
        look_at_watched_folders()
        jobs.drain(site.platform)
        return source.logs.count()

    log = folder / "access.log"
    log.write_text(line("/pdf/a1") + "\n")
    assert beat() == 0
    monkeypatch.setattr(watched_folders, "QUIET_SECONDS", -60)
    assert (beat(), beat()) == (1, 1)
    assert Job.objects.filter(kind="take_watched_files").count() == 1

    log.write_text(log.read_text() + line("/pdf/a2") + "\n")
    assert beat() == 1
    monkeypatch.setattr(watched_folders, "AGAIN_AFTER", dt.timedelta())
    assert beat() == 2
    log.rename(folder / "access.log.1")
    assert beat() == 2
    assert site.usage()["Total_Item_Requests"] == 2


def test_only_finished_files_that_fit_the_pattern_are_taken(world, folder, tmp_path, settled):
    (folder / "2025").mkdir()
    for name in ("access.log", "2025/access.gz", "access.part", "error.log", "access\udcff"):
        (folder / name).write_bytes(name.encode(errors="replace"))
    (folder / "access.empty").touch()
    (tmp_path / "access.secret").write_text("secret")
    (folder / "access.link").symlink_to(tmp_path / "access.secret")
    (folder / "elsewhere").symlink_to(tmp_path)
    source = world.platform.sources.create(name="web", watched_folder=f"{folder}/access*")
    assert watched_folders.take(source, lambda fraction: None) == 3
    assert sorted(log.name for log in source.logs.all()) == ["access.gz", "access.log", "access?"]


def test_a_file_that_changes_before_it_is_copied_waits(world, folder, settled):
    (folder / "a.log").write_text("one")
    source = world.platform.sources.create(name="web", watched_folder=str(folder))
    assert watched_folders.take(source, lambda fraction: (folder / "a.log").write_text("one more")) == 0
    assert watched_folders.take(source, lambda fraction: None) == 1


def test_a_missing_folder_is_noted_until_it_is_back(world, folder):
    source = world.platform.sources.create(name="web", watched_folder=str(folder / "mount"))
    look_at_watched_folders()
    source.refresh_from_db()
    assert "is not a folder" in source.watch_problem
    (folder / "mount").mkdir()
    look_at_watched_folders()
    source.refresh_from_db()
    assert not source.watch_problem


def test_a_folder_that_cannot_be_watched_is_refused(world, settings, client):
    client.force_login(world.staff)
    settings.DATA_DIR.mkdir(parents=True, exist_ok=True)
    source = world.platform.sources.create(name="web")
    for path, cause in {"logs": "whole path", "/": "own data", str(settings.DATA_DIR): "own"}.items():
        answer = client.post(reverse("admin:ingest_source_change", args=[source.pk]), {"watched_folder": path})
        assert cause in answer.context["adminform"].form.errors["watched_folder"][0]
    assert world.platform.sources.get().watched_folder == ""
