"""What keeps a month from publishing itself, and what does not."""

import datetime as dt
import json

from ingest.models import Source
from ingest.months import publish_due
from reports.models import Month, Platform
from tests.support.site import line

DAYS = range(1, 32)


def lines(url, each=1, days=DAYS, **fields):
    return [line(url, f"{day:02}/Jan/2025:{n // 60:02}:{n % 60:02}:00", **fields) for day in days for n in range(each)]


def events(action, days=DAYS, each=2, **fields):
    times = (f"2025-01-{day:02}T1{n}:00:00Z" for day in days for n in range(each))
    return [{"time": time, "action": action, "user_id": "ann", **fields} for time in times]


def chunks(*items):
    return [{"item": item, "chunk": "1"} for item in items]


WAITING = {
    "no rule at all": (lines("/files/a1", 5), "Nothing counted: 0 of its 155 lines. 155 were dropped as no_rule"),
    "only robots": (lines("/pdf/a1", agent="Googlebot"), "31 were dropped as robot"),
    "one stray match": (lines("/files/a1") + lines("/pdf/a1", days=[9]), "Next to nothing counted: 1 of its 32"),
    "held": (lines("/pdf/new", 3) + lines("/pdf/a1", 2), "Most of its use is held: 93 of 155 uses"),
    "held chunks": (events("ai_response", chunks=chunks("x", "y", "a1")), "Most of its use is held: 124 of 186 uses"),
    "new URLs": (
        lines("/pdf/a1", 3, range(1, 10)) + lines("/files/a1", 3, range(10, 32)),
        "Its requests collapse on 2025-01-10 to 2025-01-31: 0 came, where about 66 were",
    ),
    "new URLs of searches": (
        lines("/search/db1", 3, range(1, 20)) + lines("/find", 3, range(20, 32)),
        "Its counted lines collapse on 2025-01-20 to 2025-01-31",
    ),
}
SOUND = {
    # It is first, since these are the weekdays of 2025.
    "weekdays only": lines("/health", 4) + lines("/pdf/a1", 9, [day for day in DAYS if day % 7 not in (4, 5)]),
    "a request a day": lines("/pdf/a1"),
    "only searches": lines("/search/db1", 2) + lines("/site.css", 6),
    "only AI": events("ai_response", chunks=chunks("a1", "a2", "c1", "x", "y")),
    "live from the 15th": lines("/health") + lines("/pdf/a1", 8, range(15, 32)),
}


def count_together(site, logs):
    """Each becomes the January of a year of its own, so that one count serves them all and each is a first month."""
    years = range(2025, 2025 - len(logs), -1)
    moved = [
        json.loads(json.dumps(each).replace("2025", str(year)))
        for year, log in zip(years, logs, strict=True)
        for each in log
    ]
    said = ""
    for kind in (dict, str):
        site.ingest(*(each for each in moved if isinstance(each, kind)))
        said += site.messages
    return [Month.objects.get(start__year=year) for year in years], said


def test_a_small_first_month_waits_and_says_why(site, site_pages, monkeypatch):
    monkeypatch.setattr("ingest.publisher.month_concerns.MOST_MONTHS", 100)
    months, said = count_together(site, [log for log, _ in WAITING.values()])
    overview = site_pages.get("overview").text
    for month, (case, (_, why)) in zip(months, WAITING.items(), strict=True):
        why = why.replace("2025", str(month.start.year))
        assert month.state == "open", case
        assert all(why in text for text in (" ".join(month.holds), said, overview)), case


def test_a_sound_small_month_publishes_itself(site):
    months, _ = count_together(site.set_up(), list(SOUND.values()))
    assert {case: month.holds for case, month in zip(SOUND, months, strict=True) if month.state != "published"} == {}


def test_occasional_sources_alone_publish_a_month_only_with_some_usage(site):
    Source.objects.create(platform=site.set_up().platform, name="app", schedule="occasional")
    site.ingest(*events("request", [9], 1, item="a1"), source="app")
    assert Month.objects.get().holds == [
        "Next to nothing counted: 1 of its lines, on 1 of its days, and none from a daily source."
    ]
    web = Source.objects.create(platform=site.platform, name="web")
    site.ingest(*events("request", range(2, 30, 5), item="a1"), source="app")
    assert Month.objects.get().holds == ["The source web has no lines for 2025-01-01 to 2025-01-31."]
    web.delete()
    assert publish_due(site.platform) == [Month.objects.get()]


def test_overview_warns_while_a_month_still_waits_for_late_logs(site, site_pages, monkeypatch):
    monkeypatch.setattr(Platform, "today", lambda self: dt.date(2025, 2, 2))
    site.ingest(*lines("/files/a1"))
    Source.objects.create(platform=site.platform, name="cdn")
    page = site_pages.get("overview").text
    assert "January 2025 will be held back" in page and "Nothing needs your attention" not in page
    assert "Nothing counted: 0 of its 31 lines" in page and "The daily source cdn has sent nothing" in page


def test_self_publishing_can_be_turned_off(site, site_pages):
    site.set_up("self_publishing = false").set_up()  # A file that leaves the key out does not turn it on again.
    site.ingest(*lines("/pdf/a1"))
    assert Month.objects.get().state == "open"
    assert "January 2025 is ready to publish" in site_pages.get("overview").text
    assert site_pages.get("setup-platform").context["form"]["self_publishing"].value() is False
    site.set_up("self_publishing = true")
    assert Month.objects.get().state == "published"
