"""A change on a page waits for review, and so does whatever could carry it to libraries."""

import pytest
from django.core.management import CommandError

from ingest.models import Log
from ingest.months import publish_due
from reports.models import Restatement, Subject
from tests.ingest.review.conftest import NOBODY, NORTH, requests
from tests.support.pages import page_text, table_rows
from tests.support.site import RULES


def test_libraries_keep_the_old_figures_until_one_approval_with_a_reason(desk):
    assert "approved under Review" in desk.slip().text
    assert desk.figures() == (20, 10, 4)
    assert not Restatement.objects.exists()
    assert "A restatement waits for review" in page_text(desk.get("overview"))
    assert table_rows(desk.get("review"), "Figures before and after") == [
        ["Library Group, 2025-01", "14", "20", "+6"],
        ["South College, 2025-01", "4", "10", "+6"],
        ["The World, 2025-01", "20", "20", "0"],
    ]
    assert "South College\tTotal_Item_Requests\tRegular\t4\t10" in desk.get("review", format="tsv").text

    assert "Give a reason" in page_text(desk.decide("approve", reason=" "))
    assert desk.figures() == (20, 10, 4)
    shown = desk.review
    page = page_text(desk.decide("approve", shown))
    assert "alert COUNTER at code@countermetrics.org" in page
    assert "Approved by publisher@example.org" in page
    assert "already decided" in desk.decide("approve", shown).text
    assert desk.figures() == (20, 10, 10)
    restatement = Restatement.objects.get()
    assert restatement.reason == "A range was missing."
    assert {each.customer_id for each in restatement.institutions.all()} == {"group", "south"}
    history = page_text(desk.get("changes"))
    for words in (
        "by publisher@example.org on a page",
        "203.0.113.0/24 of South College added",
        "Restated January 2025",
    ):
        assert words in history
    assert "more than a fifth" not in page_text(desk.get("overview"))

    desk.undo()
    assert desk.figures() == (20, 10, 10)
    desk.decide("approve")
    assert (desk.figures(), desk.ranges("south")) == ((20, 10, 4), ["198.51.100.0/24"])


def test_a_change_that_moves_no_published_figure_asks_nothing(desk):
    desk.give_ranges("south", "198.51.100.0/24\n203.0.114.0/24")
    desk.post("recount", first="2025-01")
    desk.work()
    assert not desk.review
    assert "Nothing waits" in page_text(desk.get("review"))
    desk.site.ingest(*requests(NORTH, 1, "16/Jan/2025"))
    assert desk.figures() == (21, 11, 4)
    assert "Restated" not in page_text(desk.get("changes"))


@pytest.mark.parametrize(("button", "figures"), [("approve", (22, 11, 11)), ("reject", (22, 11, 4))])
def test_a_late_log_waits_in_the_open_and_is_never_lost(desk, button, figures):
    desk.slip()
    shown = desk.review
    desk.site.ingest(*requests(NORTH, 1, "16/Jan/2025"), *requests(NOBODY, 1, "16/Jan/2025"))
    assert "waits for review" in desk.site.messages
    assert "Late logs: access.log" in page_text(desk.get("review"))
    assert "figures have changed" in page_text(desk.decide("approve", shown))
    assert desk.figures() == (20, 10, 4)

    desk.decide(button)
    assert desk.figures() == figures
    assert not desk.review
    assert Restatement.objects.get().reason == (
        "A range was missing." if button == "approve" else "More usage was logged."
    )
    desk.site.run("verify")


def test_figures_that_are_still_being_counted_cannot_be_approved_but_can_be_rejected(desk):
    desk.slip()
    shown = desk.review
    desk.give_ranges("north", "", work=False)
    assert 'name="approve"' not in desk.get("review").text
    assert "figures have changed" in page_text(desk.post("review", fingerprint=desk.review.fingerprint, reason="x"))
    assert "nothing was rejected" in page_text(desk.post("review", reject="", subject=shown.subject))
    desk.decide("reject")
    assert (desk.ranges("north"), desk.ranges("south")) == (["192.0.2.0/24"], ["198.51.100.0/24"])
    assert desk.figures() == (20, 10, 4)
    assert not (desk.review or Restatement.objects.exists())


def test_a_commands_change_outlives_the_rejection_of_one_on_a_page(desk):
    desk.slip()
    table = "customer_id,name,ip_ranges\nnorth,North University,192.0.2.128/25"
    desk.site.load("--effective", "2025-01-01", institutions=table)
    assert "waits for review" in desk.site.messages
    assert desk.figures() == (20, 10, 4)
    desk.site.run("review", "--reject")
    assert desk.figures() == (20, 0, 4)
    assert not desk.review


def test_what_a_command_built_on_a_rejected_change_is_reviewed_again(desk):
    settings = desk.get("setup-platform").context["form"].initial
    desk.post("setup-platform", **settings | {"excluded_ips": NORTH})
    desk.work()
    desk.site.set_up(f'excluded_ips = ["{NORTH}", "{NOBODY}"]')
    assert "A later change had built on" in desk.decide("reject").text
    assert desk.figures() == (20, 10, 4)
    assert str(desk.review.moves[0]) == "2025-01, The World: Total_Item_Requests 20 → 4"


def test_no_month_is_published_with_an_unapproved_change(desk):
    desk.slip()
    desk.site.ingest(*(each for day in range(1, 29) for each in requests(NOBODY, 1, f"{day:02}/Feb/2025")))
    assert not publish_due(desk.site.platform)
    with pytest.raises(CommandError, match="A change waits for review"):
        desk.site.publish("2025-02")
    desk.decide("reject")
    assert desk.site.platform.months.published().count() == 2
    assert desk.figures(month="2025-02") == (28, 0, 0)


def test_one_decision_holds_for_all_platforms_of_a_provider(desk):
    desk.site.set_up(key="second").ingest(*requests(NOBODY, 3))
    desk.site.publish()
    desk.slip()
    assert desk.figures() == (3, 0, 0)
    assert "on second" in page_text(desk.get("review"))
    desk.decide("approve")
    assert desk.figures() == (3, 0, 3)
    desk.site.key = "test"
    assert desk.figures() == (20, 10, 10)


def test_a_withdrawn_log_comes_back_on_rejection(desk):
    desk.post("log-withdraw", Log.objects.get().pk)
    desk.work()
    assert desk.review.moves[0].figures[0][:4] == ("Total_Item_Requests", "Regular", 20, 0)
    desk.decide("reject")
    assert (Log.objects.get().state, desk.figures()) == ("counted", (20, 10, 4))
    assert not (desk.review or Restatement.objects.exists())


def test_the_history_names_the_rules_that_changed(site, site_pages):
    site.set_up(rules=RULES.replace("^/abs/", "^/abstract/"))
    assert (
        "URL rules added “^/abstract/(?P<item>[^?]+)” (investigation), removed “^/abs/(?P<item>[^?]+)” (investigation)"
        in page_text(site_pages.get("changes"))
    )


def test_a_log_stays_when_it_cannot_be_moved_back_to_its_deleted_source(desk):
    log = Log.objects.get()
    desk.post("log-source", log.pk, source="cdn")
    desk.post("source-delete", log.source_id)
    desk.decide("reject")
    assert (Log.objects.get().source.name, desk.figures(), bool(desk.review)) == ("cdn", (20, 10, 4), False)
    desk.undo()
    assert desk.site.platform.sources.filter(name="default").exists()


def test_a_title_keeps_its_subject_if_the_one_before_was_deleted(site, site_pages):
    for subject in ("Rivers", "Water"):
        site.load(titles=f"id,name,data_type,subject\nj1,River Studies,Journal,{subject}")
    Subject.objects.get(name="Rivers").delete()
    site_pages.post("change-undo", site_pages.get("changes").context["latest"].pk)
    assert site.platform.titles.get(key="j1").subject.name == "Water"
