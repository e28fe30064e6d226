import datetime as dt

import pytest
from django.db import connection
from django.urls import reverse

from ingest.imports.other_platforms.tasks import watch_other_platforms
from ingest.models.harvesting import Schedule
from reports.models import Platform
from reports.models.fetching import TrustedHost
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv
from tests.support.old_service import error, months_asked, old_service, report, work

FORM = {"name": "Answers", "first_month": "2024-01", "due_days": 28, "release": "5.1"}
WORLD = {"customer": "0" * 16}


@pytest.fixture
def hour(world, settings, monkeypatch, clock):
    """Does what beat and the workers do in an hour of this day."""
    settings.EMAIL_ENABLED = True

    def run(day):
        monkeypatch.setattr(Platform, "today", lambda self: dt.date.fromisoformat(day))
        for _ in range(2):
            watch_other_platforms()
            work("harvest")
            work("tell_of_other_platform")
        clock.waits.append(25 * 3600)

    run("2024-02-02")
    return run


def page(world, route, *args, **query):
    return client_of(world.publisher).get(reverse(route, args=[world.platform.pk, *args], query=query))


def save(world, *pk, **changes):
    url = reverse("other-platform" if pk else "other-platforms", args=[world.platform.pk, *pk])
    return client_of(world.publisher).post(url, FORM | changes)


def concerns(world):
    return [each.heading for each in page(world, "overview").context["concerns"] if "Answers" in each.heading]


def test_a_late_upload_is_told_once(world, hour, mailoutbox):
    save(world)
    assert "has this name already" in save(world, name="answers").text
    hour("2024-02-28")
    assert (concerns(world), mailoutbox) == ([], [])
    hour("2024-02-29")
    assert concerns(world) == ["Reports of Answers are late"]
    assert [each.to for each in mailoutbox] == [[world.publisher.email]] and "2024-01" in mailoutbox[0].body
    import_report(world.platform, tsv(**WORLD), syndicated="Answers")
    assert concerns(world) == []


def test_it_is_harvested_each_month_and_a_failure_is_told_once(world, hour, mailoutbox):
    keys = ["s3cret"]
    with old_service(lambda call: report(call) if call.query["api_key"] in keys else error(401, 2020)) as server:
        TrustedHost.objects.create(host="127.0.0.1")
        save(world, url=server.url, api_key="s3cret")
        hour("2024-02-02")
        hour("2024-02-20")
        hour("2024-03-01")
        assert [months_asked(call) for call in server.asked()] == [["2024-01"], ["2024-02"]]
        keys.clear()
        hour("2024-04-01")
        hour("2024-04-02")
        assert concerns(world) == ["The harvest of Answers failed"]
        assert len(mailoutbox) == 1 and "2020" in mailoutbox[0].body
        keys.append("s3cret")
        hour("2024-04-03")
    assert concerns(world) == [] and not world.platform.months.filter(start__year=2024).exists()

    other = world.platform.other_platforms.get()
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT api_key FROM {Schedule._meta.db_table}")
        assert "s3cret" not in cursor.fetchone()[0] + page(world, "other-platform", other.pk).text
    with old_service() as elsewhere:
        assert "Give the API key" in save(world, other.pk, url=elsewhere.url).text
    save(world, other.pk, url=f"{server.url}/v2")
    assert Schedule.objects.values_list("url", "api_key").get() == (f"{server.url}/v2", "s3cret")


def test_use_everywhere_keeps_platforms_people_and_ai_apart(world):
    world.use(access_method="Agent", total_ai_requests=40, unique_ai_requests=4, total_ai_investigations=50)
    article = "Deltas,River Studies,Journal,Article"
    rows = (f"{article},Regular,Total_Item_Requests,6,0", f"{article},Agent,Total_AI_Requests,7,70")
    columns = "Item,Parent_Title,Parent_Data_Type,Data_Type,Access_Method"
    import_report(
        world.platform,
        tsv(*rows, report="IR", columns=columns, months="2025-01 2025-02", **WORLD),
        syndicated="Answers",
    )
    journal = "River Studies,,Journal,2024,Controlled,Regular,Total_Item_Requests,300"
    import_report(world.platform, tsv(journal, months="2025-01", **WORLD), syndicated="Stacks")

    def totals(route, entry, **query):
        return {place.name: figures for place, figures in page(world, route, entry.pk, **query).context["totals"]}

    here, answers = [2, 1, 5, 40, 4, 50], [6, 0, 0, 77, 0, 0]
    assert totals("item-everywhere", world.item) == {"Test Platform": here, "Answers": answers, "Stacks": [None] * 6}
    by_title = totals("title-everywhere", world.title)
    assert (by_title["Answers"], by_title["Stacks"][0]) == (answers, 300)
    assert totals("title-everywhere", world.title, **{"from": "2025-02"})["Test Platform"] == [None] * 6
    [(title, _, figures)] = page(world, "everywhere").context["rows"]
    assert (title, figures[:5]) == (world.title, [2, 40, 6, 77, 300])
    assert page(world, "everywhere", kind="item", q="nile").context["rows"] == []
    assert b"Answers\t2025-02\t0\t0\t0\t70\t" in page(world, "item-everywhere", world.item.pk, format="tsv").content
