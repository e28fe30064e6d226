import datetime as dt

import pytest
from django.urls import reverse

from ingest.models import Override
from ingest.models.spikes import Activity, Spike
from ingest.spikes import scanning
from ingest.spikes.tasks import look_for_spikes
from ingest.upkeep.forgetting import forget_month
from reports.models import Job, Restatement
from tests.support.clients import client_of, made_up_spike, publisher_of, run_jobs
from tests.support.queries import assert_steady_queries
from tests.support.site import BROWSER, line

ITEMS = "id,name,data_type,title_id\n" + "".join(f"a{n},Article {n},Article,j1\n" for n in range(250))
SCRAPER = f"address:192.0.2.66 {BROWSER}"


def burst(day, count, url, every=40, **who):
    """`url` and the values of `who` may hold {}, for the line's number."""
    times = (dt.datetime(2025, 1, day, 8) + dt.timedelta(seconds=n * every) for n in range(count))
    return [
        line(url.format(n), f"{time:%d}/Jan/{time:%Y:%H:%M:%S}", **{key: value.format(n) for key, value in who.items()})
        for n, time in enumerate(times)
    ]


def counted(site, *bursts):
    site.set_up(items=ITEMS)
    quiet_days = [burst(day, 2, "/pdf/a{}", ip="198.51.100.1") for day in range(1, 11)]
    site.ingest(*(each for lines in (*quiet_days, *bursts) for each in lines))
    site.publish()
    look_for_spikes()
    run_jobs(site)


def test_bulk_downloads_are_flagged_and_a_class_is_not(site, settings):
    settings.COUNT_BATCH_LINES = 2000  # Two batches
    counted(
        site,
        burst(3, 120, "/pdf/a{}", every=2, ip="192.0.2.66"),
        burst(4, 150, "/pdf/a{}", every=2, ip="192.0.2.66"),
        burst(5, 220, "/pdf/a{}", ip="203.0.113.5", agent=BROWSER + " {}"),  # It changes its user agent.
        *(burst(6, 60, "/pdf/a200", ip=f"203.0.113.{n}") for n in range(20, 26)),  # Six push up one article.
        # Classes: at home, and behind one proxy with the same browser.
        burst(7, 240, "/pdf/a7", ip="198.51.100.{}"),
        burst(7, 200, "/full/a7", ip="192.0.2.{}"),
        burst(8, 150, "/pdf/a8", ip="192.0.2.1"),
        # A proxy that is busy every day, and mining that is already known as such.
        *(burst(day, 110, "/pdf/a{}", ip="192.0.2.80") for day in range(1, 8)),
        burst(9, 120, "/pdf/a{}", agent="Wget/1.21"),
    )
    found = Spike.objects.order_by("first_day")
    assert [(each.scope, each.value, each.first_day.day, each.last_day.day, each.requests) for each in found] == [
        ("reader", SCRAPER, 3, 4, 270),
        ("address", "203.0.113.5", 5, 5, 220),
        ("item", "a200", 6, 6, 360),
    ]
    evidence = found[0].evidence
    assert (evidence["day"], evidence["items"], evidence["hours"]) == ("2025-01-04", 150, {"8": 150})
    assert evidence["institutions"] == [site.institution("north").pk]
    assert [each["text"] for each in evidence["lines"][:2]] == ["/pdf/a0", "/pdf/a1"]
    assert not Override.objects.exists()
    assert not scanning.unscanned(site.platform).exists()

    publisher = client_of(publisher_of(site))
    for spike in found:
        assert (
            spike.evidence["lines"][0]["text"]
            in publisher.get(reverse("spike", args=[spike.platform_id, spike.pk])).text
        )
    assert [row["Requests"] for row in publisher.get("/api/v1/spikes/").json()["Report_Items"]] == [360, 220, 270]

    forget_month(site.platform, site.platform.months.get().start)
    assert not (Spike.objects.exists() or Activity.objects.exists())


def test_the_effect_is_seen_before_a_decision_and_undo_restores_the_figures(site):
    counted(site, burst(3, 120, "/pdf/a{}", ip="192.0.2.66"), burst(3, 1, "/pdf/a1", ip="192.0.2.7"))
    client, spike = client_of(publisher_of(site)), Spike.objects.get()

    def post(**form):
        page = client.post(reverse("spike", args=[spike.platform_id, spike.pk]), form, follow=True).text
        run_jobs(site)
        spike.refresh_from_db()
        return page

    def requests(method="Regular"):
        return site.usage("north", access_method=method).get("Total_Item_Requests", 0)

    assert "Look at the effect first" in post(step="confirm", action="exclude")
    post(action="exclude")
    north = site.institution("north").pk
    assert [north, "Regular", "Total_Item_Requests", 121, 1] in spike.effect
    assert [0, "Regular", "Total_Item_Requests", 125, 5] in spike.effect  # With the day before
    assert site.institution("south").pk not in [row[0] for row in spike.effect]
    assert (requests(), Restatement.objects.count()) == (121, 0)

    assert "Look at the effect first" in post(step="confirm", action="tdm", permitted="on")
    post(step="confirm", action="exclude")
    assert requests() == 121
    site.run("review", "--approve", "--reason", "Not genuine.")
    assert requests() == 1
    assert "changed meanwhile" in post(step="confirm", action="exclude")
    look_for_spikes()
    run_jobs(site)
    assert Spike.objects.get().state == "exclude"

    post(step="undo")
    site.run("review", "--approve", "--reason", "Genuine after all.")
    look_for_spikes()
    run_jobs(site)
    assert (requests(), Override.objects.count(), Spike.objects.get().pk) == (121, 0, spike.pk)

    post(action="tdm")
    assert [north, "TDM", "Total_Item_Requests", 0, 120] in spike.effect
    assert "Confirm that you permitted" in post(step="confirm", action="tdm")
    post(step="confirm", action="tdm", permitted="on")
    site.run("review", "--reject")
    assert (requests(), Override.objects.count(), Spike.objects.get().state) == (121, 0, "open")
    post(action="tdm")
    post(step="confirm", action="tdm", permitted="on")
    site.run("review", "--approve", "--reason", "Permitted mining.")
    assert (requests(), requests("TDM")) == (1, 120)


def test_an_effect_is_worked_out_again_once_a_spike_that_shares_its_lines_is_excluded(world, site):
    world.platform.key = "other"
    world.platform.save()
    site.set_up(items=ITEMS, provider="Spiky Press")
    site.ingest(*burst(3, 5, "/pdf/a1", ip="192.0.2.66"), *burst(3, 3, "/pdf/a1", ip="192.0.2.7"))
    world.platform = site.platform
    reader, item = made_up_spike(world, value=SCRAPER), made_up_spike(world, scope="item", value="a1")
    client = client_of(world.staff)

    def post(spike, **form):
        page = client.post(reverse("spike", args=[spike.platform_id, spike.pk]), form, follow=True).text
        run_jobs(site)
        spike.refresh_from_db()
        return page

    post(item, action="exclude")
    assert [0, "Regular", "Total_Item_Requests", 8, 0] in item.effect
    post(reader, action="exclude")
    post(reader, step="confirm", action="exclude")
    assert "Look at the fresh one" in post(item, step="confirm", action="exclude")
    assert [0, "Regular", "Total_Item_Requests", 3, 0] in item.effect
    assert site.usage()["Total_Item_Requests"] == 3
    post(item, step="confirm", action="exclude")
    assert site.usage() == {}


@pytest.mark.parametrize("decided", [False, True])
def test_the_list_shows_text_as_text_in_steady_queries(world, decided):
    client, url = client_of(world.publisher), reverse("spikes", args=[world.platform.pk]) + "?decided=1" * decided
    state = "genuine" if decided else "open"
    made_up_spike(world, state=state)
    assert_steady_queries(client, url, lambda: [made_up_spike(world, state=state) for _ in range(3)])
    assert "user:&lt;b&gt;ada" in client.get(url).text


def test_a_genuine_spike_changes_no_figure(world):
    spike = made_up_spike(world)
    client_of(world.publisher).post(reverse("spike", args=[world.platform.pk, spike.pk]), {"step": "dismiss"})
    assert Spike.objects.get().state == "genuine"
    assert not (Override.objects.exists() or Job.objects.exists())


def test_an_items_spike_has_its_name(world):
    spike, client = made_up_spike(world, scope="item", value="a1"), client_of(world.publisher)
    listed = reverse("spikes", args=[world.platform.pk])
    for url in (listed, f"{listed}?format=tsv", reverse("spike", args=[world.platform.pk, spike.pk])):
        assert "Deltas" in client.get(url).text


def test_the_search_needs_no_more_memory_than_the_count(site, settings):
    """With its user agent spelled out in each line, this day is 160 MB."""
    settings.COUNT_MEMORY = "120MB"
    agent = f"{BROWSER} {'Plugin/1.0 ' * 360}"
    counted(
        site,
        *(burst(12, 200, "/abs/a{}", ip=f"203.0.113.{n}", agent=agent) for n in range(200)),
        burst(12, 120, "/pdf/a{}", ip="192.0.2.66"),
    )
    assert [(each.value, each.requests) for each in Spike.objects.all()] == [(SCRAPER, 120)]
