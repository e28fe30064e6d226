"""An article's figures on another site, and an institution's summary on paper."""

import re

import pytest
from lxml import etree

from tests.support.pages import tsv_body
from tests.support.stub_server import stub_server

pytestmark = pytest.mark.browser


def test_another_site_shows_the_badge_and_the_chart_with_the_figures_of_the_ir(demo, signed_in):
    ours = signed_in("librarian")
    ours.goto(f"/platforms/{demo.platform}/")
    ours.get_by_role("list", name="Most read items").get_by_role("link").first.click()
    chart, badge, json_url = (
        ours.get_by_role("textbox", name=label).input_value()
        for label in ("HTML for the chart", "HTML for the badge", "URL of the JSON")
    )
    newest = ours.request.get(json_url).json()
    asked = {"begin_date": min(newest["months"]), "end_date": max(newest["months"]), "item_id": newest["doi"]}
    asked |= {"format": "tsv", "access_method": "Regular", "metric_type": "Total_Item_Requests"}
    ours.goto(f"/platforms/{demo.platform}/usage/reports/ir/")
    asked["begin_date"] = min(each.get_attribute("value") for each in ours.locator("[name=begin_date] option").all())
    (row,) = tsv_body(ours.request.get(f"/platforms/{demo.platform}/usage/reports/ir/download/", params=asked).body())
    total = int(row["Reporting_Period_Total"])

    body = f"<!DOCTYPE html><link rel=icon href=data:,>{chart}{badge}".encode()
    with stub_server(lambda call: (200, body, {"Content-Type": "text/html"})) as site:
        theirs, answers = ours.context.new_page(), {}  # The same host, so the librarian's cookie could be sent.
        theirs.on("response", lambda response: answers.update({response.url: response}))
        theirs.goto(site.url)
        assert theirs.evaluate("[...document.images].map(image => image.naturalHeight)") == [170, 20]
        fetched = theirs.evaluate("url => fetch(url).then(answer => answer.json())", json_url)
        shown = {}
        for word in ("chart", "badge"):
            answer = answers[json_url.replace("/usage/", f"/{word}/")]
            assert "cookie" not in answer.request.all_headers() and "set-cookie" not in answer.all_headers()
            shown[word] = [each.text for each in etree.fromstring(answer.body()).iter("{*}title")]
    assert fetched["totals"]["Total_Item_Requests"] == total > 0
    assert shown["badge"] == [f"total requests: {total:,}"]
    months = [(name, int(count)) for name, count in row.items() if re.fullmatch(r"\w{3}-\d{4}", name)]
    columns = [f"{name.replace('-', ' ')}: {count:,}" for name, count in months if count]
    assert shown["chart"][0] == f"{total:,} total requests"
    assert shown["chart"][1:] and shown["chart"][1:] == columns[1 - len(shown["chart"]) :]


def test_a_summary_with_costs_and_long_names_prints_on_one_page(demo, signed_in):
    page = signed_in("librarian")
    page.goto(demo.usage("librarian", "summary/"))
    assert page.get_by_role("heading", name="Cost per use").is_visible()
    page.evaluate(
        "document.querySelectorAll('.bars li > :first-child').forEach(name => name.append(' and'.repeat(60)))"
    )
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1, paper
