"""A month's rows: written when they are wanted, and then only where they differ."""

import datetime as dt
import json
import zipfile

import pytest
from django.db import connection
from django.db.models import F, Sum

from counterweb.backup import figures
from ingest import duck
from ingest.models.review import MonthReview
from ingest.months import versions
from ingest.months.adding_up import add_up_month
from ingest.upkeep import sweep
from reports.core import files_in_use, storage
from reports.models import Month, Platform, Usage, Version
from reports.models.usage import LEVELS, ReplacedRow
from tests.support.once import once
from tests.support.site import line

ITEMS = 100


def requests_for(numbers, day=15, **fields):
    return [line(f"/pdf/x{number}", f"{day}/Jan/2025:10:00:00", **fields) for number in numbers]


@pytest.fixture
def site(site, own_storage):
    """An open month in which North asked for each of a hundred articles once."""
    rows = "".join(f"\nx{number},Article {number},Article,j1" for number in range(ITEMS))
    once(rows, lambda: site.set_up(items=f"id,name,data_type,title_id{rows}").ingest(*requests_for(range(ITEMS))))
    return site


def month():
    return Month.objects.select_related("version").get()


def by_item(seen):
    return sorted(Usage.objects.of([seen], None).values_list("item__key", "total_item_requests"))


def once_each(**others):
    return sorted(({f"x{number}": 1 for number in range(ITEMS)} | others).items())


def totals(seen):
    rows = (Usage.objects.of([seen], None, level=level) for level in LEVELS)
    return {each.aggregate(total=Sum("total_item_requests"))["total"] for each in rows}


def exclude(site, key):
    day = dt.date(2025, 1, 15)
    site.platform.overrides.create(scope="item", value=key, first_day=day, last_day=day, action="exclude")
    site.run("recount", "2025-01")


def stored(kind):
    return [name for name in files_in_use.present() if name.startswith(kind)]


def test_an_open_month_gets_rows_only_when_it_is_read(site):
    unread = month()
    site.ingest(*requests_for([1], ip="192.0.2.6"))
    assert versions.world_totals(month())["Total_Item_Requests"] == ITEMS + 1
    assert not Usage.objects.exists()
    assert (len(stored("counts")), len(stored("findings"))) == (1, 1)
    assert by_item(unread) == once_each(x1=2)  # Its own counts are gone, so it moves on.

    rows = Usage.objects.count()
    site.ingest(*requests_for([2], day=16))
    assert Usage.objects.count() == rows
    site.publish()
    assert Usage.objects.count() == rows + 7  # By item and in sum for three audiences, and by title for The World.
    assert by_item(month()) == once_each(x1=2, x2=2)


def test_restatements_write_what_differs_and_earlier_readers_keep_their_month(site, monkeypatch):
    site.publish()
    first, rows = month(), Usage.objects.count()
    site.ingest(*requests_for([1], day=16))
    second = month()
    assert (Usage.objects.count() - rows, ReplacedRow.objects.count()) == (7, 7)

    site.ingest(*requests_for([2], day=16))
    exclude(site, "x5")
    now = [row for row in once_each(x1=2, x2=2) if row[0] != "x5"]
    assert len(month().version.layers) == 2  # Small layers were merged.
    assert [by_item(each) for each in (first, second, month())] == [once_each(), once_each(x1=2), now]
    assert [totals(each) for each in (first, second, month())] == [{100}, {101}, {101}]

    monkeypatch.setattr(sweep, "GRACE", dt.timedelta())
    sweep.sweep()
    assert set(Usage.objects.values_list("version", flat=True)) == set(month().version.layers)
    assert by_item(month()) == now

    site.ingest(*requests_for(range(40), day=17))
    assert (month().version.layers, totals(month())) == ([], {141})  # So much differs that it is written whole.
    sweep.sweep()
    assert (Version.objects.count(), ReplacedRow.objects.count(), Usage.objects.count()) == (1, 0, rows)


def test_a_version_to_which_nothing_points_is_whole_and_changes_no_figure(site):
    site.publish()
    before = month()
    site.ingest(*requests_for([1], day=16))
    Month.objects.update(version=before.version)  # Its counts are gone by now, so it is compared by its rows.
    beside = month()
    beside.version, changed, *_ = add_up_month(beside, list(site.platform.days.all()))
    assert changed == {0, site.institution("north").pk, site.institution("group").pk}
    assert (by_item(month()), by_item(beside)) == (once_each(), once_each(x1=2))
    with storage.scratch() as folder, duck.connect(folder) as db:
        whole = versions.figures(db, folder, beside.version)
        added = versions.difference(db, folder, before.version, beside.version)
        assert [each.filter("audience_id = 0").sum("total_item_requests").fetchall() for each in (whole, added)] == [
            [(101,)],
            [(1,)],
        ]


def test_rows_that_were_changed_in_the_database_give_no_negative_figure(site):
    site.publish()
    Usage.objects.filter(item__key="x5").update(total_item_requests=F("total_item_requests") - 1)
    exclude(site, "x5")
    assert by_item(month()) == [row for row in once_each() if row[0] != "x5"]


def test_a_backup_leaves_out_replaced_figures_and_keeps_those_that_wait(site, tmp_path):
    site.publish()
    rows = Usage.objects.count()
    site.ingest(*requests_for(range(ITEMS), day=16))
    site.ingest(*requests_for([1], day=17))
    Platform.objects.update(review_restatements=True)
    site.ingest(*requests_for([2], day=17))
    site.run("backup", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        for model in (Usage, ReplacedRow, Version):  # Leaves what a restore would.
            saved = json.loads(backup.read(f"tables/{model._meta.db_table}.jsonl"))
            model.objects.exclude(pk__in=[row[0] for row in saved]).delete()
    assert Usage.objects.count() == rows + 7 + 10  # The published layer, and the waiting one that took it in.
    waiting = month()
    waiting.version = MonthReview.objects.get().version
    twice_each = {f"x{number}": 2 for number in range(ITEMS)}
    assert by_item(month()) == once_each(**twice_each | {"x1": 3})
    assert by_item(waiting) == once_each(**twice_each | {"x1": 3, "x2": 3})
    assert (totals(month()), totals(waiting)) == ({201}, {202})

    MonthReview.objects.update(version=None)
    assert (figures.current_rows()[Usage].count(), figures.current_rows()[ReplacedRow].count()) == (rows, 0)


@pytest.mark.django_db(transaction=True)
def test_freed_space_is_used_again(site, monkeypatch):
    def pages():
        with connection.cursor() as cursor:
            sqlite = connection.vendor == "sqlite"
            cursor.execute("PRAGMA page_count" if sqlite else "SELECT pg_total_relation_size('reports_usage') / 8192")
            return cursor.fetchone()[0]

    monkeypatch.setattr(sweep, "GRACE", dt.timedelta())
    site.publish()
    sizes = []
    for _ in range(6):
        version = Version.objects.create(month=month())
        sizes.append(pages())
        row = {"version": version, "level": "item", "release": "both", "access_method": "Regular"}
        Usage.objects.bulk_create(Usage(**row, item_id=number) for number in range(1_000))
        sizes.append(pages())
        sweep.sweep()
    assert max(sizes) - sizes[0] < 3 * (sizes[1] - sizes[0])
