"""What else must hold while a review waits."""

import datetime as dt
import json

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.models import F
from django.urls import reverse

from ingest import changes, upkeep
from ingest.models import AgentPattern, Log
from ingest.models.review import Change, ChangedRows, MonthReview
from ingest.review.pending import Review
from reports.models import Credential, Platform, Usage, User, Version
from tests.ingest.review.conftest import NOBODY, NORTH, requests
from tests.support.clients import client_of
from tests.support.pages import page_text
from tests.support.site import BROWSER
from tests.support.world import person

NUMBER = "report=PR&begin_date=2025-01&end_date=2025-01&row.Data_Type=Journal&row.Metric_Type=Total_Item_Requests"


def test_verify_checks_both_sets_of_figures(desk):
    desk.slip()
    assert "2025-01 has new figures that wait for review" in desk.site.run("verify")
    for version in (MonthReview.objects.get().version, desk.platform.months.get().version):
        rows = Usage.objects.of_versions([version]).filter(level="summary", audience__customer_id="south")
        assert rows.update(total_item_requests=F("total_item_requests") + 1)
        with pytest.raises(CommandError, match="Problems found"):
            desk.site.run("verify")
        rows.update(total_item_requests=F("total_item_requests") - 1)


def test_an_explanation_is_of_the_published_number(desk):
    desk.slip()
    desk.post("log-withdraw", Log.objects.get().pk)
    desk.site.ingest(*requests(NOBODY, 2, "16/Jan/2025"))
    south = desk.site.institution("south")
    librarian = client_of(person("librarian", "librarian", institution=south))
    url = librarian.post(f"{reverse('explain', args=[desk.platform.pk, south.pk])}?{NUMBER}").url
    desk.work()
    account = librarian.get(url, {"format": "json"}).json()
    assert (account["Report_Header"]["Warnings"], account["Report_Items"][0]["Adds"]) == ([], 4)
    assert (len(desk.review.changes), len(desk.ranges("south")), Log.objects.last().state) == (2, 2, "withdrawn")


def test_a_consortium_is_broken_down_as_it_was_published(desk):
    def members():
        rows = desk.site.report("PR", "--customer-id", "group", "--attributes-to-show", "Institution_Name")
        return {row["Institution_Name"] for row in rows}

    desk.give_ranges("south", "198.51.100.0/24", member_of="")
    assert members() == {"North University", "South College"}
    desk.decide("approve")
    assert members() == {"North University"}


def test_retention_and_the_sweep_leave_what_a_decision_needs(desk, settings):
    desk.post("log-withdraw", Log.objects.get().pk)
    desk.work()
    settings.RETENTION_MONTHS = 1
    Version.objects.update(touched_at=F("touched_at") - dt.timedelta(days=9))
    Change.objects.update(created_at=F("created_at") - dt.timedelta(days=900))
    assert upkeep.tidy_now().state == "done"
    assert (desk.platform.months.get().state, Log.objects.get().state) == ("published", "withdrawn")
    desk.decide("reject")
    assert (desk.figures(), bool(desk.review)) == ((20, 10, 4), False)


def test_a_list_of_user_agents_goes_back_only_if_no_provider_wants_it(desk):
    ours, site = desk.platform, desk.site
    site.set_up(key="rival", provider="Rival Press", institutions=None)
    site.ingest(*requests(NORTH, 3, agent=f"{BROWSER} Zorgle/2"))
    site.publish()
    site.key = "test"
    site.ingest(*requests(NORTH, 2, "16/Jan/2025", agent=f"{BROWSER} Zorgle/2"))
    staff = client_of(User.objects.create_superuser("staff@example.org"))

    def add_robot():
        staff.post(reverse("admin:ingest_agentpattern_add"), {"kind": "robot", "pattern": "Zorgle", "active": "on"})
        desk.work()
        assert all(map(Review, Platform.objects.all()))

    add_robot()
    assert "by staff@example.org in the admin" in page_text(desk.get("review"))
    site.run("review", "--platform", ours.key, "--reject")
    assert not (AgentPattern.objects.filter(pattern="Zorgle") or any(map(Review, Platform.objects.all())))

    add_robot()
    assert "other providers share it" in desk.decide("reject").text
    site.run("review", "--platform", "rival", "--approve", "--reason", "A robot was found.")
    assert AgentPattern.objects.filter(pattern="Zorgle")
    assert (desk.figures(), bool(desk.review)) == ((22, 12, 4), False)
    site.ingest(*requests(NORTH, 1, "17/Jan/2025"))
    assert (desk.figures(), bool(desk.review)) == ((22, 12, 4), True)


def test_a_deleted_credential_comes_back_and_is_never_stored_in_the_clear(pages, world):
    with changes.change(world.platform, "Deleted North"):
        world.north.delete()
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {ChangedRows._meta.db_table}")
        assert "key-of-north" not in json.dumps(cursor.fetchall())
    assert "Institution North University removed" in page_text(pages.get("changes"))
    pk = Change.objects.get().pk
    pages.post("change-undo", pk)
    assert "already undone" in pages.post("change-undo", pk).text
    north = Credential.objects.holding(api_key="key-of-north").get().institution
    assert (north.name, north.roles.get().user, north.memberships.get().consortium) == (
        "North University", world.librarian, world.group,
    )  # fmt: skip


def test_many_new_items_take_one_entry_and_a_failed_change_leaves_none(world):
    with pytest.raises(ZeroDivisionError), changes.change(world.platform):
        world.platform.titles.update(name="Lost")
        raise ZeroDivisionError
    with changes.change(world.platform):
        world.platform.items.bulk_create(
            world.platform.items.model(platform=world.platform, key=n) for n in range(2000)
        )
    assert [len(piece.entries) for piece in ChangedRows.objects.all()] == [1]
    assert Change.objects.get().details == ["Items: 2,000 added"]
