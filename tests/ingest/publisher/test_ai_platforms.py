"""Platforms whose usage comes as AI events."""

import pytest
from django.core.management import CommandError
from django.urls import reverse

from ingest.models import Finding
from reports.usage.access import Scope
from tests.support.clients import client_of, publisher_of

AI = ("--access-method", "Agent", "--metric-type", "Total_AI_Requests|Unique_AI_Requests|AI_Responses_Generated")


def response(day, *items, reader="ada", full_text=True, **more):
    chunks = [{"item": item, "chunk": str(n), "full_text": full_text} for n, item in enumerate(items)]
    time = f"2025-01-{day:02}T10:00:00Z"
    return {"time": time, "action": "ai_response", "user_id": reader, "chunks": chunks, **more}


def totals(rows, *names):
    return {(*(row[name] for name in names), row["Metric_Type"]): int(row["Reporting_Period_Total"]) for row in rows}


def test_an_ai_service_with_no_web_log(site):
    site.set_up(rules="", institutions=None, partners="id,name,titles\nriver,Rivers,j1\nspan,Span,b1")
    # Each day one response with two chunks of a chapter. Once, seven chunks of an article.
    site.ingest(
        *(response(day, "c1", "c1") for day in range(1, 32)), response(9, *["a1"] * 7, reader="bo", country="FR")
    )
    platform, client = site.platform, client_of(publisher_of(site))
    month = platform.months.get()
    assert (month.state, month.holds, site.warnings) == ("published", [], [])

    river = {("River Studies", "Total_AI_Requests"): 7, ("River Studies", "Unique_AI_Requests"): 1}
    assert totals(site.report("TR", *AI, "--partner", "river"), "Title") == river
    assert totals(site.report("PR", *AI, "--partner", "span")) == {
        ("Total_AI_Requests",): 62,
        ("Unique_AI_Requests",): 31,
    }
    with pytest.raises(CommandError, match="no partner with the id 'rivers'"):
        site.report("TR", "--partner", "rivers")

    def tiles(url):
        return {trend.measure.label: trend.total for trend in client.get(url).context["trends"]}

    world, partner = (Scope(platform, None, partner=each) for each in (None, platform.partners.get(key="river")))
    assert tiles(world.url("dashboard")) == {"AI responses": 32, "Chunks used": 69, "Chunks of full text": 69}
    assert tiles(partner.url("dashboard")) == {"Chunks used": 7, "Chunks of full text": 7}
    assert tiles(partner.url("title", platform.titles.get(key="j1").pk))["Items used"] == 1
    listed = client.get(world.url("titles")).context["rows"]
    assert [(title.name, counts) for title, counts in listed] == [
        ("Bridges", [62, 62, 31]),
        ("River Studies", [7, 7, 1]),
    ]
    assert client.get(partner.url("countries")).context["rows"] == [("France", "FR", [7, 7, 1])]
    assert client.get(reverse("overview", args=[platform.pk])).context["newest_requests"] == 69
    assert "they need no rules" in client.get(reverse("setup-guide", args=[platform.pk])).text


def test_outside_services_are_shown_apart_and_reported_together(site):
    platform = site.set_up().platform
    for name in ("Asker", "Finder"):
        platform.sources.create(name=name, outside_ai=True, schedule="occasional")
    site.ingest(response(3, "a1", "a1", "a2"), response(3, "a1", "c1", full_text=False), source="Asker")
    site.ingest(response(3, "a1"), response(4, "a1", origin="automatic"), source="Finder")
    site.ingest(response(3, "a1"))
    site.publish()
    assert totals(site.report("PR", *AI), "Data_Type") == {
        ("Platform", "AI_Responses_Generated"): 4,
        ("Journal", "Total_AI_Requests"): 3 + 1 + 1,
        ("Journal", "Unique_AI_Requests"): 2 + 1 + 1,
    }

    client, url = client_of(publisher_of(site)), reverse("ai-services", args=[platform.pk])
    page = client.get(url).context
    assert page["services"] == [("Asker", (2, 5, 3, 3, 2)), ("Finder", (1, 1, 1, 1, 1))] and not page["lacking"]
    assert client.get(url, {"service": "Asker"}).context["rows"] == [
        ("Asker", "River Studies", [4, 3, 2, 2]),
        ("Asker", "Bridges", [1, 0, 1, 0]),
    ]
    assert b"Finder,2025-01,j1,River Studies,0,1,1,1,1,yes" in client.get(url, {"download": 1}).getvalue()

    Finding.objects.filter(name="Finder").delete()  # As on days that 1.0.0 counted.
    assert "These figures are too low" in client.get(url).text
