"""Changes to the catalog that must leave months gone by as they are."""

import datetime as dt

import pytest

from ingest.setup.plan.databases import _earlier_types
from reports.models import Database, Restatement
from tests.support.site import line

ITEMS = "id,name,data_type,title_id,publication_date,yop\n"
SEGMENT_COUNT = ("--attributes-to-show", "Book_Segment_Count")


def whole(book, month="Jan", year=2025):
    return line(f"/book/{book}/download", f"15/{month}/{year}:10:00:00")


def requests(site, month="2025-01", **filters):
    return site.usage(month=month, **filters).get("Total_Item_Requests", 0)


def test_a_new_segment_joins_from_its_own_date_or_the_effective_one(site):
    """Bridges has two chapters, and Tunnels none."""
    site.set_up().ingest(*(whole(book, *when) for book in ("b1", "b2") for when in (("Jan", 2025), ("Mar", 2026))))
    site.publish()
    new = "c3,Piers,Book_Segment,b1,2026-02-01,\nc4,Decks,Book_Segment,b1,,\nt1,Bores,Book_Segment,b2,,2026"
    site.load(items=ITEMS + new)
    assert "New segments count in the use of their whole titles from 2026-01-01 on" in site.messages
    site.run("recount", "2025-01")
    assert (requests(site), requests(site, item__key="b2"), Restatement.objects.count()) == (3, 1, 0)
    later = {key: requests(site, "2026-03", item__key=key) for key in ("c1", "c3", "c4", "t1", "b2")}
    assert later == {"c1": 1, "c3": 1, "c4": 0, "t1": 1, "b2": 0}  # Decks has no date, and joins today.
    counts = {row["Title"]: row["Book_Segment_Count"] for row in site.report("TR", *SEGMENT_COUNT)}
    assert counts == {"Bridges": "2", "Tunnels": ""}

    site.load("--effective", "2025-01-01", items=ITEMS + "c5,Tolls,Book_Segment,b1,2026-02-01,")
    assert (requests(site), Restatement.objects.count()) == (4, 1)
    site.load("--effective", "2024-01-01", items=f"{ITEMS}{new}\nc5,Tolls,Book_Segment,b1,2026-02-01,")
    assert requests(site) == 4  # The latest change was Tolls, and only that moves.


def test_an_item_that_moves_into_a_book_or_comes_from_a_log_joins_like_a_new_one(site):
    site.set_up('unknown_items = "create"').ingest(whole("b1"))
    site.publish()
    site.load(items=ITEMS + "a1,Deltas,Book_Segment,b1,2025-06-01,")
    event = {"time": "2026-03-01T10:00:00Z", "action": "request", "item": "c9", "title": "b1"}
    site.ingest(event)
    site.run("recount", "2025-01")
    assert (requests(site), site.platform.items.get(key="c9").segment_from) == (2, dt.date(2026, 3, 1))


def test_a_new_book_has_its_segments_for_all_time(site):
    site.set_up().ingest(whole("b3"))
    site.publish()
    site.load(titles="id,name,data_type\nb3,Locks,Book", items=ITEMS + "l1,A,Book_Segment,b3,,\nl2,B,Book_Segment,b3,,")
    assert requests(site) == 2


def test_published_months_keep_a_databases_type_until_they_are_taken_back(site):
    def figures(begin="2025-01", end=None, *flags):
        rows = site.report("DR", *flags, begin=begin, end=end)
        wanted = ("Total_Item_Requests", "Searches_Regular")
        return sorted((r["Data_Type"], r["Reporting_Period_Total"]) for r in rows if r["Metric_Type"] in wanted)

    lines = [line(url, f"15/{month}/2025:10:00:00") for url in ("/pdf/a1", "/search/db1") for month in ("Jan", "Feb")]
    site.set_up().ingest(*lines)
    site.publish()
    before, abstracts = figures(), "id,name,data_type\ndb1,First Collection,Database_AI"
    assert before == [("Database_Aggregated", "1"), ("Journal", "1")]
    site.load(databases=abstracts)
    assert figures() == before
    site.load("--effective", "2025-01-01", databases=abstracts)
    assert "published months keep its earlier type. To correct 2025-01, unpublish" in site.messages
    site.publish("2025-02")
    both = figures("2025-01", "2025-02", "--exclude-monthly-details")
    assert (both, Restatement.objects.count()) == ([("Database_AI", "1"), *before], 0)

    site.run("unpublish", "2025-01", "--reason", "A database had the wrong type.")
    site.load("--effective", "2025-01-01", databases=abstracts)
    site.publish()
    assert figures() == [("Database_AI", "1")]


@pytest.mark.parametrize("since", [dt.date.min, dt.date(2025, 2, 1), dt.date(2025, 6, 1)])
def test_earlier_types_agree_with_a_calendar(since):
    months = [dt.date(2025, month, 1) for month in range(1, 9)]
    old = Database(data_type="B", earlier_types=[["2025-03-01", "A"]])
    published = {months[1], months[2], months[6]}
    new = Database(data_type="C", earlier_types=_earlier_types(old, "C", since, published))
    expected = {dt.date.min: "CABCCCBC", months[1]: "AABCCCBC", months[5]: "AABBBCBC"}[since]
    assert "".join(map(new.type_in, months)) == expected


def test_a_consortiums_first_range_leaves_earlier_breakdowns_alone(site):
    site.set_up().ingest(line("/pdf/a1"))
    site.publish()
    site.load(institutions="customer_id,name,ip_ranges\ngroup,Library Group,203.0.113.0/24")
    assert {row["Customer_ID"] for row in site.report("PR", "--attributes-to-show", "Customer_ID")} == {"north"}


def test_articles_without_a_title_get_a_warning_in_the_preview(site):
    table = "id,name,data_type,article_version\nd,Data,Dataset,\nx,X,Article,\ny,Y,Article,\np,Preprint,Article,AO"
    site.set_up().load("--preview", items=table)
    assert "row 3, column title_id: this item and 1 more have no title" in site.messages
