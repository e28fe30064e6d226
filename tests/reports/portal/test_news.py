import datetime as dt

import pytest
from django.db.models import F

from reports.core.signals import month_published, month_restated
from reports.models import Job, Restatement, User
from reports.models.portal import News, SavedReport
from reports.portal import news
from tests.support.pages import run_jobs, tsv_body, usage_url
from tests.support.site import line
from tests.support.world import person


@pytest.fixture(autouse=True)
def email(settings):
    settings.EMAIL_ENABLED = True


def wait(minutes=3):
    News.objects.update(created_at=F("created_at") - dt.timedelta(minutes=minutes))
    news.release_news()


def publish(world, *months):
    for month in months:
        month_published.send(None, month=world.published(month))


def by_name(mailoutbox):
    messages = {message.to[0].partition("@")[0]: message for message in mailoutbox}
    assert len(messages) == len(mailoutbox)
    return messages


def save(client, world, **form):
    url = usage_url(world, "save-report", "tr") + "?metric_type=Total_Item_Requests"
    return client.post(url, {"name": "Mine", "span": "month", "format": "tsv", "by_email": "on", **form})


def test_real_publishing_and_a_late_log_each_send_a_message(site, mailoutbox):
    site.set_up()
    for name in ("north", "south"):
        person(name, "librarian", institution=site.institution(name))
    site.ingest(line("/pdf/a1"))
    site.publish()
    wait()
    run_jobs()
    assert [message.subject for message in mailoutbox] == ["Test Platform: usage for January 2025 is ready"] * 2
    mailoutbox.clear()
    site.ingest(line("/pdf/a2"))
    wait()
    run_jobs()
    assert [(message.to, message.subject) for message in mailoutbox] == [
        (["north@example.org"], "Test Platform: your usage figures were restated")
    ]


def test_a_back_fill_is_one_message_once_counting_rests(world, mailoutbox):
    publish(world, *(f"2024-{month:02}" for month in range(1, 13)))
    wait(0)
    counting = Job.objects.create(kind="count", queue="count", platform=world.platform)
    wait()
    assert News.objects.count() == 12
    counting.delete()
    wait()
    wait()
    run_jobs()
    assert by_name(mailoutbox).keys() == {"librarian", "neighbour", "manager"}
    assert "12 months, from January 2024 to December 2024" in mailoutbox[0].body


def test_a_restatement_names_only_ones_own_institutions(world, mailoutbox):
    restatement = Restatement.objects.create(month=world.month, reason="A robot & its <log>")
    restatement.institutions.set([world.north, world.south])
    month_restated.send(None, restatement=restatement)
    User.objects.filter(pk=world.neighbour.pk).update(restatement_alerts=False)
    wait()
    run_jobs()
    assert by_name(mailoutbox).keys() == {"librarian", "manager"}
    for message in mailoutbox:
        assert "January 2025 (North University): A robot & its <log>" in message.body


@pytest.mark.parametrize(("span", "total"), [("month", "10"), ("year", "12"), ("twelve", "112")])
def test_a_saved_report_comes_with_the_new_month(world, librarian, mailoutbox, span, total):
    world.use("2024-02", total_item_requests=1000)
    world.use("2024-03", total_item_requests=100)
    save(librarian, world, span=span)
    User.objects.update(month_alerts=False)
    world.use("2025-02", total_item_requests=10)
    publish(world, "2025-02")
    wait()
    run_jobs()
    (message,) = mailoutbox
    (row,) = tsv_body(message.attachments[0].content)
    assert (row["Metric_Type"], row["Reporting_Period_Total"]) == ("Total_Item_Requests", total)


def test_a_report_too_large_to_attach_is_a_link(world, librarian, mailoutbox, monkeypatch):
    monkeypatch.setattr(news, "MOST_ATTACHED_BYTES", 10)
    save(librarian, world)
    publish(world, "2025-01")
    wait()
    run_jobs()
    message = by_name(mailoutbox)["librarian"]
    assert not message.attachments and usage_url(world, "report", "tr") in message.body


def test_access_is_checked_when_the_message_is_sent(world, librarian, mailoutbox):
    save(librarian, world)
    publish(world, "2025-01")
    wait()
    world.librarian.roles.all().delete()
    User.objects.filter(pk=world.neighbour.pk).update(is_active=False)
    run_jobs()
    assert SavedReport.objects.exists()
    assert by_name(mailoutbox).keys() == {"manager"}


@pytest.mark.parametrize(
    ("new", "span", "covered"),
    [
        (["2024-12", "2025-01"], "year", ["2024-01_2024-12", "2025-01"]),
        (["2024-12", "2025-01"], "month", ["2024-12", "2025-01"]),
        (["2024-12", "2025-01"], "twelve", ["2024-02_2025-01"]),
        (["2024-03"], "year", ["2024-01_2024-12", "2025-01"]),
        (["2024-03"], "month", ["2025-01"]),
        (["2024-03"], "twelve", ["2024-02_2025-01"]),
    ],
)
def test_a_saved_report_covers_what_its_span_says(world, librarian, mailoutbox, new, span, covered):
    for month in ("2023-12", "2024-03", "2024-11", "2024-12"):
        world.published(month)
    save(librarian, world, span=span)
    news.send(world.librarian, world.platform, [world.published(month).pk for month in new], [])
    assert [each.filename for each in mailoutbox[0].attachments] == [
        f"test_north_TR_R51_{each}.tsv" for each in covered
    ]


def test_each_attachment_has_its_own_name(world, librarian, mailoutbox):
    for name, query in (("All", ""), ("Open", "&access_type=Open"), ("open", "&yop=2020"), ("日本", "&yop=2021")):
        place = {"user": world.librarian, "platform": world.platform, "institution": world.north}
        SavedReport.objects.create(**place, name=name, report="TR", query=f"release=5.1{query}", format="tsv")
    news.send(world.librarian, world.platform, [world.month.pk], [])
    names = [each.filename for each in mailoutbox[0].attachments]
    assert len({name.lower() for name in names}) == 4
    assert all(f"attached as {name}" in mailoutbox[0].body for name in names)
