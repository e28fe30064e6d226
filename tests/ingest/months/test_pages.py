import datetime as dt

import pytest

from ingest.models import Source
from ingest.months import coverage, reminders
from ingest.months.tasks import find_months_to_tell_of
from reports.core import jobs
from reports.core.periods import days_of
from reports.models import Job, Month, Platform
from tests.support.logs import make_log, make_source
from tests.support.site import line

JANUARY, FEBRUARY = dt.date(2025, 1, 1), dt.date(2025, 2, 1)


@pytest.fixture
def today(monkeypatch):
    return lambda day: monkeypatch.setattr(Platform, "today", lambda self: dt.date.fromisoformat(day))


def test_gaps_are_the_past_days_of_sources_that_are_expected(world, pages, today):
    today("2025-02-11")
    make_log(world, days=[FEBRUARY.replace(day=day) for day in (1, 2, 6, 7, 8, 10)])
    make_log(world, source="stopped", days=[JANUARY])
    make_log(world, source="rare", days=[FEBRUARY])
    make_log(world, source="long gone", days=[dt.date(2024, 12, 31)])
    Source.objects.filter(name="rare").update(schedule="occasional")
    [february] = coverage.coverage(world.platform, FEBRUARY, FEBRUARY)
    assert {row.source.name: row.gaps for row in february.sources} == {"web": "3–5, 9", "stopped": "1–10", "rare": ""}
    assert february.sources[0].weeks[0][5].date == FEBRUARY  # A Saturday.
    assert "Lines on 6 of 28 days; missing 3–5, 9" in pages.get("calendar").text


def test_a_held_month_is_previewed_published_and_recounted(site, site_pages):
    site.ingest(line("/pdf/a1"))
    page = site_pages.get("month", "2025-01")
    assert "The source default has no lines for" in page.text and "Not published" in page.text
    assert ("Total_Item_Requests", 1, None) in page.context["totals"]
    assert "January 2025 is held back" in site_pages.get("overview").text
    preview = site_pages.get("month-preview", "2025-01", report="TR_J1", customer_id="north", format="tsv")
    assert "preview" in preview["Content-Disposition"] and b"River Studies" in preview.getvalue()

    assert "Say what was lost" in site_pages.post("publish", first="2025-01", partial=" ").text
    assert Month.objects.get().state == "open"
    site_pages.post("publish", first="2025-01", partial="A disk\nfailed.")
    assert Month.objects.values_list("state", "partial_reason").get() == ("published", "A disk failed.")
    assert "January 2025 is held back" not in site_pages.get("overview").text

    assert "Counting." in site_pages.post("recount", first="2025-01").text
    jobs.drain(site.platform)
    assert "Counting." not in site_pages.get("month", "2025-01").text
    assert site.usage()["Total_Item_Requests"] == 1


def test_several_months_are_published_together_but_never_empty_ones(world, pages):
    for start in ("2025-02-01", "2025-03-01"):
        Month.objects.create(platform=world.platform, start=start)
    assert "April 2025 has no lines" in pages.post("publish", first="2025-02", last="2025-04").text
    assert Month.objects.published().count() == 1
    assert "Published: February 2025 to March 2025." in pages.post("publish", first="2025-02", last="2025-03").text
    assert Month.objects.published().count() == 3


def test_bad_input_names_its_cause(world, pages, today):
    today("2025-02-11")
    assert "It has not ended." in pages.post("publish", first="2025-02").text
    assert "yyyy-mm" in pages.post("recount", first="soon").text
    assert "before the first" in pages.post("recount", first="2025-02", last="2025-01").text
    for query, cause in (({"customer_id": "x"}, "No institution"), ({"format": "pdf"}, "format is one of")):
        assert cause in pages.client.get(pages.url("month-preview", "2025-01"), query, follow=True).text
    assert [pages.get("month", month).status_code for month in ("2025-13", "1000-01", "2999-12")] == [404, 200, 200]
    assert pages.get("calendar", year="x").context["year"] == 2025
    assert list(Month.objects.all()) == [world.month]


@pytest.fixture
def hour_passes(world, settings, today, mailoutbox):
    """Runs the hourly check on a day, and returns the publisher's new messages."""
    settings.EMAIL_ENABLED = True

    def run(day):
        today(day)
        mailoutbox.clear()
        find_months_to_tell_of()
        for job in Job.objects.filter(kind="remind_of_months"):
            jobs.run_job(job.pk)
        return [message for message in mailoutbox if message.to == [world.publisher.email]]

    return run


def test_publishers_are_told_once_of_a_held_month_and_once_of_the_deadline(world, hour_passes):
    make_log(world, days=days_of(FEBRUARY)[:-1])
    Month.objects.create(platform=world.platform, start=FEBRUARY, holds=["The source web & co has no lines."])
    assert not hour_passes("2025-03-03")  # Days of grace.
    [held] = hour_passes("2025-03-04")
    assert held.subject == "Test Platform: February 2025 is held back"
    assert "web & co has no lines" in held.body and f"/manage/{world.platform.pk}/calendar/2025-02/" in held.body
    assert not hour_passes("2025-03-20")
    assert [each.subject for each in hour_passes("2025-03-21")] == ["Test Platform: February 2025 is due by 28 March"]
    assert not hour_passes("2025-03-22")


@pytest.mark.parametrize("failed", [True, False], ids=["every file failed", "none came"])
def test_a_month_without_lines_is_not_forgotten(world, hour_passes, failed):
    if failed:
        make_log(world, state="failed")
    [message] = hour_passes("2025-03-21")
    assert "no log came, or every one failed" in message.body and "28 March 2025" in message.body


def test_nobody_is_told_while_there_is_nothing_to_do(world, hour_passes):
    assert not hour_passes("2025-02-25")  # January is published.
    make_log(world)
    counting = jobs.enqueue("settle", world.platform)
    assert not hour_passes("2025-03-10")
    counting.delete()
    Source.objects.filter(pk=make_source(world).pk).update(schedule="ended")
    assert not hour_passes("2025-03-21")


def test_a_reminder_that_could_not_be_sent_is_still_due(world, hour_passes, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(reminders, "get_connection", lambda: 1 / 0)
        assert not hour_passes("2025-03-21")
    assert hour_passes("2025-03-21")
