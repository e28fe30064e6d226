"""A GeoIP file is dated set-up."""

import datetime as dt
import zipfile

import duckdb
import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError

from ingest.counting import count_days, locations
from ingest.explain.cells import Cell
from ingest.explain.tracing import Tracer
from ingest.models.review import ChangedRows
from ingest.months import day_files
from ingest.upkeep.geoip_files import give_up_unused
from reports.core import files_in_use, storage
from reports.models import Restatement
from tests.ingest.review.conftest import NOBODY, NORTH, requests
from tests.support.geoip import mmdb
from tests.support.pages import page_text

BEFORE = {("GB", ""): 10, ("FR", ""): 4, ("", ""): 6}
AFTER = {("CA", "CA-QC"): 10, ("FR", ""): 4, ("JP", "JP-13"): 6}


def places(site):
    flags = ("--attributes-to-show", "Country_Code|Subdivision_Code", "--metric-type", "Total_Item_Requests")
    rows = site.report("PR", *flags)
    return {(row["Country_Code"], row["Subdivision_Code"]): int(row["Reporting_Period_Total"]) for row in rows}


def test_an_upload_waits_for_review_and_can_be_undone(desk):
    site = desk.site
    with mmdb(site.folder / "city.mmdb", {NORTH: "CA-QC", NOBODY: "JP-13"}, "DBIP-City-Lite").open("rb") as file:
        url = desk.post("setup-files", files=file).redirect_chain[0][0]
    desk.work()
    assert "No published figure would change" in page_text(desk.client.get(url))
    desk.client.post(url, {"load": "", "effective": "2025-01-01"})
    desk.work()
    assert places(site) == BEFORE
    desk.decide("approve")
    assert (places(site), desk.figures()) == (AFTER, (20, 10, 4))
    assert "IP Geolocation by DB-IP" in page_text(desk.get("setup-files"))

    given = {"report": "TR", "month": "2025-01", "row.Metric_Type": "Total_Item_Requests"}
    with count_days(site.platform, [dt.date(2025, 1, 15)]) as counting:
        tracer = Tracer(counting)
        for code, count in (("JP-13", 6), ("", 4)):
            tracer.trace(Cell.named(site.platform, None, given | {"row.Subdivision_Code": code}, own=True))
            assert counting.rows("SELECT sum(adds) FROM outcomes") == [(count,)]

    name = site.platform.geoip_files.get().file
    desk.undo()
    assert name in files_in_use.needed()  # The undo may still be rejected.
    desk.decide("approve")
    assert (places(site), name in files_in_use.needed()) == (BEFORE, False)


def test_a_newer_file_leaves_the_past_alone_and_counts_only_the_days_that_it_moves(desk):
    site = desk.site

    def load(networks, *flags):
        before = dict(site.platform.days.values_list("date", "revision"))
        site.run("load", *flags, mmdb(site.folder / "city.mmdb", networks))
        return [day.date.day for day in site.platform.days.all() if day.revision != before[day.date]]

    site.ingest(*requests("2001:db8::1", 1, "20/Jan/2025"))
    first = {NORTH: "CA-QC", NOBODY: "JP-13", "2001:db8::/32": "DE"}
    assert load(first) == []
    assert f"holds from {site.platform.today()}" in site.messages
    assert (load(first), site.platform.geoip_files.count()) == ([], 1)
    assert load(first, "--effective", "2025-01-01") == [15, 20]
    assert load(first | {"2001:db8::/32": "AT-9"}, "--effective", "2025-01-10") == [20]
    assert places(site) == AFTER | {("AT", "AT-9"): 1}
    assert Restatement.objects.latest("pk").reason == "The countries of IP addresses were updated."

    replaced, *needed = site.platform.geoip_files.values_list("file", flat=True)
    give_up_unused()
    assert replaced in files_in_use.needed()  # The changes after it can still be undone.
    ChangedRows.objects.all().delete()
    give_up_unused()
    assert {name for name in files_in_use.needed() if name.startswith("geoip")} == set(needed)
    site.run("backup", site.folder / "backup.zip")
    assert f"files/{needed[0]}" in zipfile.ZipFile(site.folder / "backup.zip").namelist()

    default_storage.delete(needed[0])
    locations.stored.cache_clear()
    with pytest.raises(CommandError):
        site.run("verify", "--quick")
    with pytest.raises(storage.DamagedFile, match="load a GeoIP file with the effective day 2025-01-01"):
        count_days(site.platform, [dt.date(2025, 1, 5)]).__enter__()


def test_two_files_in_one_load_are_refused(site):
    files = [mmdb(site.set_up().folder / name, {NORTH: "CA"}) for name in ("a.mmdb", "b.mmdb")]
    with pytest.raises(CommandError, match=r"b\.mmdb: a\.mmdb is a GeoIP file too"):
        site.run("load", *files)


def test_counts_from_before_subdivisions_add_up_with_later_ones(tmp_path):
    files = {}
    for name, more in (("old", ""), ("new", ", 7 AS subdivision")):
        duckdb.execute(
            f"COPY (SELECT DATE '2025-01-15' AS day, 2 AS requests{more}) TO '{tmp_path / name}' (FORMAT parquet)"
        )
        files[storage.keep(tmp_path / name, "counts")] = ["2025-01-15"]
    rows = day_files.union(day_files.scans(tmp_path, files, "subdivision, requests"))
    assert duckdb.execute(f"FROM {rows} ORDER BY ALL").fetchall() == [(7, 2), (None, 2)]
