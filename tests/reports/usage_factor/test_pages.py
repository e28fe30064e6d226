import datetime as dt

import pytest
from auditlog.models import LogEntry
from django.test import Client
from django.urls import reverse

from reports.core import jobs
from reports.core.signals import month_published
from reports.models import Item, Job, Month, Platform, Title
from reports.models.usage_factor import Edition, ItemRequests
from reports.usage_factor import editions
from reports.usage_factor.tasks import remind_of_editions
from tests.support.clients import client_of
from tests.support.journals import article, journal, journal_with, publish_years, signed_in
from tests.support.queries import assert_steady_queries


@pytest.fixture
def press(world, client):
    publish_years(world, 2024, 2025)
    Item.objects.update(yop=2020)
    world.journal = journal_with(world, "j", [0, 1, 2, 3, 9, 40])
    signed_in(client, world.publisher)
    return world


def url(world, name, *args):
    return reverse(name, args=[world.platform.pk, *args])


def run_waiting_jobs():
    for pk in Job.objects.values_list("pk", flat=True):
        jobs.run_job(pk)
    assert {job.state for job in Job.objects.all()} <= {"done"}


def test_a_journals_page_has_its_spread_its_years_and_what_was_left_out(press, client):
    journal_with(press, "better", [50])
    old = article(press, press.journal, 8, date="2024-02-01", month="2024-03")
    press.use("2025-01", item=old, total_item_requests=100)
    article(press, press.journal, 5, article_type="permissions")
    article(press, press.journal, 5, article_version="AO", version_of=old)
    article(press, press.journal, 5, article_type="editorial")
    article(press, press.journal, 5, date=None)

    context = client.get(
        url(press, "factor-journal", press.journal.pk), {"months": 12, "articles_only": "true"}
    ).context
    assert context["rank"] == "2 of 2"
    assert context["journal"].spread() == [
        ("0", 1), ("1", 1), ("2–3", 2), ("4–7", 0), ("8–15", 1), ("16–31", 0), ("32–63", 1),
    ]  # fmt: skip
    assert [(period.year, factor.usage_factor) for period, factor in context["history"]] == [(2024, 8), (2025, 3)]
    assert [(reason[3:22], items) for reason, items in context["journal"].left_out()] == [
        ("has neither a publi", 1), ("was published outsi", 2), ("is an editorial boa", 1), ("is not a research a", 1),
    ]  # fmt: skip


@pytest.mark.parametrize("name", ["factors", "factor-subject", "factor-journal", "classify", "classify-items"])
def test_queries_do_not_grow_with_rows(press, client, name):
    args = {"factors": [], "classify": [], "factor-subject": [press.journal.subject_id]}.get(name, [press.journal.pk])

    def add_rows():
        for number in range(3):
            article(press, press.journal, 4)
            journal_with(press, f"peer{number}", [1])
            journal_with(press, f"other{number}", [1], f"Subject {number}")
        client.get(url(press, "factors"))  # Stores the new sums.

    assert_steady_queries(client, url(press, name, *args), add_rows)


def test_the_overview_says_which_months_are_missing(press, client):
    assert "not published: 2023-01" in client.get(url(press, "factors"), {"year": 2024, "months": 24}).text
    assert "12-month Usage Factor 2024" in client.get(url(press, "factors"), {"year": 2024}).text


def test_subjects_and_types_are_set_in_bulk(press, client):
    ticked, found = journal(press, "ticked", None), journal(press, "found", None, name="Tax Review")
    theirs = Title.objects.create(platform=press.rival_platform, key="x", name="Tax News", data_type="Journal")
    page = url(press, "classify")
    client.post(page, {"rows": [ticked.pk], "subject": "Geography", "default_article_type": "review"})
    client.post(f"{page}?q=tax", {"all": "", "subject": "Law"})
    assert "Tick them again" in client.post(page, {"rows": [theirs.pk], "subject": "Law"}).text
    assert "Tick at least one" in client.post(page, {"subject": "Law"}).text
    assert "Select a valid choice" in client.post(page, {"all": "", "subject": "Astrology"}).text
    titles = Title.objects.filter(pk__in=[ticked.pk, found.pk, theirs.pk, press.title.pk]).order_by("pk")
    assert list(titles.values_list("subject__name", "default_article_type")) == [
        (None, ""), ("Geography", "review"), ("Law", ""), (None, ""),
    ]  # fmt: skip

    for title in (press.journal, ticked):
        article(press, title, name="Editorial Board")
    client.post(
        url(press, "classify-items", press.journal.pk) + "?q=board", {"all": "", "article_type": "editorial_board"}
    )
    assert list(Item.objects.filter(article_type="editorial_board").values_list("title", flat=True)) == [
        press.journal.pk
    ]


def test_an_edition_needs_subjects_stays_frozen_and_can_be_public(press, client):
    def act(action, year=2025):
        return client.post(url(press, "editions"), {"action": action, "year": year}, follow=True).text

    def download(**query):
        return Client().get(url(press, "edition-download", 2025), query)

    unsorted = journal_with(press, "unsorted", [1], None)
    assert "These have none: Journal unsorted." in act("freeze")
    assert "not published: 2023-01" in act("freeze", 2023)
    assert "nothing to freeze" in act("freeze", 2024)
    Title.objects.filter(pk=unsorted.pk).update(subject=press.journal.subject)
    act("freeze")
    assert "already frozen" in act("freeze")
    assert Edition.objects.get().variants.count() == 4
    assert download().status_code == 404

    act("public")
    article(press, press.journal, 1000)
    Title.objects.update(name="Renamed")
    first = download(months=12, articles_only="true").json()["Report_Items"][0]
    assert (first["Journal"], first["Items"], first["Usage_Factor"]) == ("Journal j", 6, 3)
    assert len(download(table="items").json()["Report_Items"]) == 7
    page = Client().get(url(press, "edition", 2025)).text
    assert "Journal j" in page and "Appendix D" in page
    assert "Make it private before" in act("discard")
    act("private")
    act("discard")
    assert not Edition.objects.exists()


def test_one_reminder_comes_before_the_deadline(press, settings, mailoutbox, monkeypatch, client):
    settings.EMAIL_ENABLED = True

    def mails_by(month, day):
        monkeypatch.setattr(Platform, "today", lambda _: dt.date(2026, month, day))
        remind_of_editions()
        run_waiting_jobs()
        return [mail.to for mail in mailoutbox]

    assert mails_by(2, 28) == []
    assert mails_by(3, 1) == mails_by(3, 20) == [["publisher@example.org"]]
    assert "31 March 2026" in mailoutbox[0].body
    assert "by 31 March 2026" in client.get(url(press, "factors")).text
    editions.freeze(press.platform, 2025)
    Edition.objects.update(public=True)
    assert editions.year_due(press.platform) is None


def test_publishing_a_year_stores_its_sums_ahead_of_the_pages(press):
    month_published.send(None, month=press.published("2026-01"))
    assert not Job.objects.filter(kind="sum-factors").exists()
    month_published.send(None, month=Month.objects.get(start="2025-12-01"))
    run_waiting_jobs()
    assert set(ItemRequests.objects.values_list("year", "months")) == {(2025, 24), (2025, 12), (2024, 12)}


def test_the_record_of_a_bulk_edit_names_its_journals(world):
    url = reverse("classify", args=[world.platform.pk])
    client_of(world.publisher).post(f"{url}?lacking=1", {"subject": "Law", "all": ""})
    recorded = LogEntry.objects.latest("pk").changes["action"][1]
    assert recorded == "Changed 1 journal to Subject: Law. They are River Studies (j1)"
