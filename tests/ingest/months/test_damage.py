"""A damaged working file reaches no figure, and is made anew from the logs."""

import uuid

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError

from counterweb.settings import service_urls
from ingest.models import Day, Log, Part, PartDay
from ingest.months.day_files import BeingRebuilt
from reports.core import files_in_use, storage
from reports.models import Month, Restatement, Version
from tests.ingest.counting.scenes import requests
from tests.support.damage import cut_short, damage, flip_a_bit, lose
from tests.support.site import line

KINDS = ("events", "counts", "findings")


def damage_all(kind, how):
    names = [name for name in files_in_use.needed() if name.startswith(kind)]
    assert names
    for name in names:
        damage(name, how)


def request_at(hour, day="15/Jan"):
    return line("/pdf/a1", f"{day}/2025:{hour:02d}:00:00")


@pytest.fixture
def site(site, own_storage):
    return site.set_up()


@pytest.fixture(params=["local", pytest.param("s3", marks=pytest.mark.services)])
def any_storage(request, own_storage, settings):
    if request.param == "s3":
        url = request.getfixturevalue("servers")[2].new_url()
        settings.STORAGES = {**settings.STORAGES, "default": service_urls.storage(url, None)}


@pytest.mark.parametrize("how", [flip_a_bit, cut_short, lose])
def test_no_damaged_file_is_given_out(any_storage, tmp_path, how):
    (path := tmp_path / "file").write_bytes(bytes(range(100)))
    whole, damaged = (storage.keep(path, "any-kind") for _ in range(2))
    damage(damaged, how)
    assert storage.local_path(whole, tmp_path).read_bytes() == bytes(range(100))
    with pytest.raises(storage.DamagedFile, match=damaged):
        storage.local_path(damaged, tmp_path)


def test_each_kind_of_file_is_rebuilt_when_a_late_line_needs_it(any_storage, site):
    site.ingest(request_at(0), request_at(0, "16/Jan"))
    site.publish()
    cases = [("counts", flip_a_bit), ("events", flip_a_bit), ("findings", flip_a_bit), (KINDS, cut_short)]
    for hour, (kind, how) in enumerate(cases, 1):
        damage_all(kind, how)
        site.ingest(request_at(hour))
        assert site.usage() == requests(2 + hour)
        site.run("verify", "--quick")
    damage_all(KINDS, lose)
    site.ingest(request_at(1))  # A repeat, which changes no figure.
    assert [each.reason for each in Restatement.objects.all()] == ["More usage was logged."] * len(cases)
    site.run("verify")


def test_an_open_month_is_rebuilt_before_it_is_read_or_published(site):
    site.ingest(request_at(1), request_at(1, "15/Feb"))
    damage_all("counts", flip_a_bit)
    with pytest.raises(BeingRebuilt, match="2025-02 are being made anew"):
        site.usage(month="2025-02")
    site.publish("2025-01")
    assert [site.usage(month=month) for month in ("2025-01", "2025-02")] == [requests(1)] * 2
    assert not Restatement.objects.exists()


@pytest.mark.parametrize("batch_lines", [1, 100])
def test_without_its_log_a_month_keeps_its_figures_and_others_go_on(site, settings, batch_lines):
    settings.COUNT_BATCH_LINES = batch_lines
    site.ingest(request_at(1))
    site.publish()
    log = Log.objects.get()
    damage_all(("events", "logs"), flip_a_bit)
    with pytest.raises(CommandError, match=r"log access\.log .* checksum\. Put it back from a backup"):
        site.ingest(request_at(2), request_at(1, "15/Feb"))
    site.publish("2025-02")
    assert [site.usage(month=month) for month in ("2025-01", "2025-02")] == [requests(1)] * 2

    site.ingest(request_at(3, "01/Feb"))
    assert "Warning: 2025-01 could not be counted. The stored events of the log access.log" in site.messages
    assert site.usage(month="2025-02") == requests(2)
    site.run("recount", "2025-02")
    with pytest.raises(CommandError, match="Counting failed"):
        site.run("recount", "2025-01")

    damage(log.file, flip_a_bit)  # Back again.
    site.ingest(request_at(2, "15/Feb"))
    assert site.usage(month="2025-01") == requests(2)


def without_checksum(source):
    """As 1.0.0 named files."""
    with default_storage.open(source) as file:
        return default_storage.save(f"{source.partition('/')[0]}/{uuid.uuid4().hex}", ContentFile(file.read()))


@pytest.mark.parametrize("read_alike", [True, False])
def test_files_without_a_checksum_are_made_anew_before_they_count(site, read_alike):
    site.ingest(request_at(1), request_at(1, "16/Jan"), request_at(1, "15/Feb"))
    site.publish("2025-01", "2025-02")
    part = Part.objects.get()
    # Files that can be read and have other contents, as a flipped bit may leave them.
    site.set_up(key="other").ingest(*(line("/pdf/a2", f"{n}/Jan/2025:05:00:00") for n in (15, 16, 16)))
    site.key, other = "test", Day.objects.filter(platform__key="other").first()
    Part.objects.filter(pk=part.pk).update(file=without_checksum(Part.objects.latest("pk").file))
    site.platform.days.update(counts_file=without_checksum(other.counts_file))
    Version.objects.filter(month__platform=site.platform).update(counts={})
    if not read_alike:
        PartDay.objects.filter(part=part).update(lines=2)

    site.ingest(request_at(2))
    assert site.usage(item__key="a1") == site.usage() == requests(4)
    assert [str(each.month) for each in Restatement.objects.all()] == ["2025-01"]
    assert (Month.objects.get(start="2025-02-01").basis == 1) == read_alike
