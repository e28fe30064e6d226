"""Commands restate at once, unless the platform has every restatement reviewed."""

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from ingest.models import Log
from reports.core import files_in_use
from reports.models import Restatement
from tests.ingest.review.conftest import NORTH, SOUTH, requests
from tests.support.pages import page_text, table_rows
from tests.support.site import RULES

WIDER = "customer_id,name,ip_ranges\nsouth,South College,198.51.100.0/24|203.0.113.0/24"
SOUTHS_ROW = "test\t2025-01\tsouth\tSouth College\tTotal_Item_Requests\tRegular\t4\t10\t0"


def everything_stored():
    tables = {model: list(model.objects.order_by("pk").values_list()) for model in apps.get_models()}
    return tables, sorted(files_in_use.present())


def test_a_large_restatement_is_made_at_once_and_pointed_out_until_it_is_seen(desk):
    desk.site.ingest(*requests(NORTH, 2, "16/Jan/2025"))  # A fifth, and no more
    assert "Restated 2025-01" in desk.site.messages
    assert "more than a fifth" not in page_text(desk.get("overview"))
    desk.site.load("--effective", "2025-01-01", institutions=WIDER)
    assert desk.figures() == (22, 12, 10)
    assert "South College: Total_Item_Requests 4 → 10" in page_text(desk.get("overview"))
    assert "more than a fifth" not in page_text(desk.post("restatement", Restatement.objects.first().pk))


def test_a_preview_shows_the_effect_and_stores_nothing(desk):
    before = everything_stored()
    files = [desk.site.write("institutions.csv", WIDER)]
    assert SOUTHS_ROW in desk.site.run("load", "--preview", "--effective", "2025-01-01", *files)
    assert not desk.site.run("load", "--preview", *files)
    assert "No published figure would change" in desk.site.messages
    # Kiritimati is 14 hours ahead. Another time zone has the logs read again.
    toml = desk.site.write("platform.toml", f'id = "test"\ntimezone = "Pacific/Kiritimati"\n{RULES}')
    assert everything_stored() == before
    desk.site.ingest(*requests(NORTH, 12, "31/Jan/2025"))
    before = everything_stored()
    assert "North University\tTotal_Item_Requests\tRegular\t22\t20" in desk.site.run("load", "--preview", toml)
    assert everything_stored() == before


def test_files_from_a_page_show_their_effect_and_then_wait(desk):
    table = SimpleUploadedFile("institutions.csv", b"customer_id,name,ip_ranges\nwest,West School,203.0.113.0/24")
    page = desk.post("setup-files", files=table).redirect_chain[-1][0]
    desk.work()
    assert table_rows(desk.client.get(page), "Figures before and after")[0] == ["West School, 2025-01", "0", "6", "+6"]
    desk.client.post(page, {"load": ""})
    desk.work()
    assert desk.figures("west") == (0,)
    desk.decide("reject")
    assert not desk.platform.provider.institutions.filter(customer_id="west").exists()


def test_with_review_restatements_a_load_waits_and_only_what_was_shown_is_approved(desk):
    site = desk.site.set_up("review_restatements = true").set_up()  # A file without the key keeps it.
    site.load("--effective", "2025-01-01", institutions=WIDER)
    assert "waits for review" in site.messages
    assert SOUTHS_ROW in site.run("review")
    with pytest.raises(CommandError, match="needs a --reason"):
        site.run("review", "--approve")
    site.ingest(*requests(NORTH, 1, "16/Jan/2025"))
    with pytest.raises(CommandError, match="changed since they were last shown"):
        site.run("review", "--approve", "--reason", "A range was missing.")
    assert desk.figures() == (20, 10, 4)
    site.run("review", "--approve", "--reason", "A range was missing.")
    assert desk.figures() == (21, 11, 10)
    with pytest.raises(CommandError, match="Nothing waits"):
        site.run("review", "--reject")


def test_a_rejected_late_log_is_withdrawn_unless_an_open_month_needs_it(desk):
    site = desk.site.set_up("review_restatements = true")
    site.ingest(*requests(NORTH, 1, "16/Jan/2025"))
    site.run("review", "--reject")
    assert Log.objects.first().state == "withdrawn"

    site.ingest(*requests(SOUTH, 1, "31/Jan/2025"), *requests(SOUTH, 2, "01/Feb/2025"))
    site.run("review", "--reject")
    assert (desk.figures(), desk.figures(month="2025-02")) == ((20, 10, 4), (2, 0, 2))
    assert not desk.review
    assert "2025-01 keeps its figures" in site.run("verify")
    assert "January 2025" in page_text(desk.get("review"))
    site.run("recount", "2025-01")
    site.run("review", "--approve", "--reason", "More usage was logged.")
    assert desk.figures() == (21, 10, 5)


def test_rejecting_a_late_line_does_not_withdraw_the_log_of_the_next_month(site):
    site.set_up("review_restatements = true").ingest(*requests(NORTH, 1))
    site.publish()
    site.ingest(*requests(NORTH, 1, "31/Jan/2025"), *requests(NORTH, 3, "10/Feb/2025"))
    site.publish("2025-02")
    site.run("review", "--reject")
    assert "is withdrawn" not in site.messages and "waits for review" not in site.messages
    assert [site.usage(month=month)["Total_Item_Requests"] for month in ("2025-01", "2025-02")] == [1, 3]
