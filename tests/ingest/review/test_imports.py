"""Review, alarms and undo, where months are imported."""

import pytest
from django.core.management import CommandError

from ingest.intake import logs
from ingest.models import Log
from reports.models import Platform
from reports.usage.rows import fingerprint
from tests.ingest.review.conftest import NORTH, requests
from tests.support.imports import import_report, served, tsv, withdraw
from tests.support.pages import page_text, table_rows

RIVERS = "River Studies,2000-0022,Journal,2024,Controlled,Regular,Total_Item_Requests"


def send(desk, count):
    desk.site.run("import_reports", desk.site.write("tr.tsv", tsv(f"{RIVERS},{count}")))


def norths(desk):
    report = served(desk.site.platform, "TR")
    return sum(report.totals("Title").values()), report.codes


def test_a_report_that_moves_a_figure_far_is_pointed_out(desk, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    send(desk, 700)
    send(desk, 600)
    assert "fifth" not in desk.get("overview").text and not mailoutbox
    send(desk, 7)
    assert "January 2024 was restated, and a figure moved by more than a fifth" in desk.get("overview").text
    [message] = mailoutbox
    assert "North University: Total_Item_Requests 600 → 7" in message.body


def test_a_waiting_report_is_told_of_and_only_what_was_shown_is_approved(desk, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    Platform.objects.update(review_restatements=True)
    send(desk, 7)
    send(desk, 8)
    desk.site.run("review")
    send(desk, 9000)
    [message] = mailoutbox
    assert "waits for your review" in message.subject and "Total_Item_Requests 7 → 8" in message.body
    with pytest.raises(CommandError, match="changed since they were last shown"):
        desk.site.run("review", "--approve", "--reason", "Corrected.")
    assert norths(desk) == (7, [])
    desk.site.run("review", "--approve", "--reason", "Corrected.")
    assert norths(desk) == (9000, [])
    assert [str(each.month) for each in desk.site.platform.changes.first().restatements.all()] == ["2024-01"]

    send(desk, 90)
    assert len(mailoutbox) == 2
    desk.site.run("review", "--approve", "--reason", "Corrected again.")
    assert norths(desk) == (90, []) and "fifth" not in desk.get("overview").text


def test_withdrawing_shows_its_effect_first(desk):
    send(desk, 7)
    send(desk, 80)
    page = desk.get("import-withdraw", desk.site.platform.imports.first().pk)
    [(whose, before, after, _)] = table_rows(page, "Figures before and after")
    assert whose.startswith("North University, 2024-01") and (before, after) == ("80", "7")
    assert norths(desk) == (80, [])


def test_a_merged_institutions_imports_come_with_approval_and_outlast_other_reviews(desk):
    site = desk.site
    import_report(site.platform, tsv(f"{RIVERS},7", customer="south"))
    desk.post("institution-end", site.institution("south").pk, do="merge", successor=site.institution("north").pk)
    desk.work()
    cache_key = fingerprint(site.platform.months.imported())
    assert norths(desk) == (0, [3031])
    desk.decide("approve")
    assert norths(desk) == (7, []) and fingerprint(site.platform.months.imported()) != cache_key
    desk.give_ranges("north", "192.0.2.0/24\n198.51.100.0/24\n203.0.113.0/24")
    assert desk.review and norths(desk) == (7, [])


def test_a_month_that_goes_back_to_its_imports_is_partial_no_more(desk):
    site = desk.site
    send(desk, 7)
    site.ingest(*requests(NORTH, 1, "15/Jan/2024"))
    page = desk.post("publish", first="2024-01", partial="A disk failed.")
    assert "Counted figures replace the imported ones for 2024-01" in page.text and norths(desk) == (1, [3040])
    site.run("unpublish", "2024-01", "--reason", "It was a stray line.")
    logs.withdraw(Log.objects.latest("pk"))
    desk.work()
    site.publish("2024-01")
    assert norths(desk) == (7, []) and "exception 3040" not in page_text(desk.get("month", "2024-01"))


@pytest.mark.parametrize("log_first", [True, False], ids=["the log first", "the report first"])
def test_a_month_is_not_overdue_once_its_report_and_its_stray_log_are_withdrawn(desk, log_first):
    site = desk.site
    report = import_report(site.platform, tsv(f"{RIVERS},7"))
    assert "No log has lines for 2024-01" in desk.post("recount", first="2024-01").text
    site.ingest(*requests(NORTH, 1, "15/Jan/2024"))
    if not log_first:
        withdraw(site.platform, report)
    logs.withdraw(Log.objects.latest("pk"))
    desk.work()
    if log_first:
        assert norths(desk) == (7, [])
        withdraw(site.platform, report)
    assert "January 2024 is held back" not in desk.get("overview").text and norths(desk) == (0, [3032])
    site.ingest(*requests(NORTH, 2, "15/Jan/2024"))
    assert desk.figures(month="2024-01") == (2, 2, 0)
    site.run("verify")
