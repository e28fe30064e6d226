"""A change to the set-up counts again the days that it concerns, and no others."""

import datetime as dt

import pytest
from django.db import transaction

from ingest.models import DayIndex
from ingest.setup.loading import Load
from ingest.setup.records import SetupFile
from tests.ingest.counting.scenes import event
from tests.support.site import TABLES

ITEMS = """id,name,data_type,title_id,doi,aliases,component_of
a1,Deltas,Article,j1,10.5555/a1,shared,
a2,Floods,Article,j1,10.5555/a2,shared|second,
a3,Unread,Article,j1,,,
fig,Figure,Image,,,,a3
c1,Arches,Book_Segment,b1,,,
c2,Cables,Book_Segment,b1,,,"""
DAYS = {
    1: {"item": "a1", "ip": "192.0.2.5"},
    2: {"item": "SECOND", "customer_id": "south"},
    3: {"item": "shared"},
    4: {"item": "https://doi.org/10.5555/NEW"},
    5: {"title": "b1"},
    6: {"item": "c1", "title": "b1", "customer_id": "nobody"},
    7: {"title": "0-306-40615-2"},
    8: {"item": "fig", "ip": "203.0.113.7"},
    9: {"action": "ai_response", "origin": "prompt", "chunks": [{"item": "quoted"}], "ip": "2001:db8:0:1::5"},
    10: {"action": "search", "database": "DB3", "customer_id": "Staff@Harbour.example;x@else.example"},
    11: {"action": "investigation", "title": "j1"},
    12: {"item": "c2", "time": "23:59:50", "user_id": "late"},
    13: {"item": "soon", "time": "00:00:05", "user_id": "late"},
    14: {"item": "repository/77"},
}
ITEM, TITLE = "id,name,data_type,title_id,doi,aliases\n", "id,name,data_type,isbn\n"
CUSTOMER = "customer_id,name,ip_ranges,identifiers,member_of\n"
CHANGES = [
    ("items", ITEMS, []),
    ("items", ITEM + "a9,New,Article,j1,10.5555/a9,", []),
    ("items", ITEM + "a9,New,Article,j1,10.5555/new,", [4]),
    ("items", ITEM + "a9,New,Article,j1,,Second", [2]),
    ("items", ITEM + "a9,New,Article,j1,,a1", []),  # An id comes before any alias.
    ("items", ITEM + "Quoted,New,Article,j1,,", [9]),
    ("items", ITEM + "77,Preprint,Article,,,", [14]),
    ("items", ITEM + "c9,New,Book_Segment,b1,,", [5]),
    ("items", ITEM + "c9,New,Book_Segment,b2,,", []),
    ("items", ITEM + "a1,Deltas,Article,j1,10.5555/a1,other", [1, 3]),  # "shared" now fits one item.
    ("items", ITEM + "a1,Renamed,Article,j1,10.5555/a1,shared", []),
    ("items", ITEM + "c1,Arches,Book_Segment,b2,,", [5, 6]),
    ("items", ITEM + "soon,New,Article,j1,,", [12, 13]),  # Its line may make a double click of the day before's.
    ("items", "id,name,data_type,yop\na3,Unread,Article,1999", [8]),
    ("titles", TITLE + "b9,New,Book,9781400000043", []),
    ("titles", TITLE + "b9,New,Book,9780306406157", [7]),
    ("titles", "id,name,data_type,yop\nb1,Bridges,Book,1999", [5, 6, 12]),
    ("titles", "id,name,data_type,yop\nj1,River Studies,Journal,1999", [1, 2, 3, 8, 11]),
    ("databases", "id,name,data_type\ndb3,Third,Database_Aggregated", [10]),
    ("databases", "id,name,data_type\ndb4,Fourth,Database_Aggregated", []),
    ("institutions", TABLES["institutions"], []),
    ("institutions", CUSTOMER + "west,West,203.0.113.8-203.0.113.99|2001:db8:0:2::/64,west.example,group", []),
    ("institutions", CUSTOMER + "west,West,203.0.113.7,,", [8]),
    ("institutions", CUSTOMER + "west,West,2001:db8:0:1::4/126,,", [9]),
    ("institutions", CUSTOMER + "west,West,,harbour.example,", [10]),
    ("institutions", CUSTOMER + "west,West,,staff@harbour.example,", [10]),
    ("institutions", CUSTOMER + "Nobody,West,,,", [6]),
    ("institutions", "customer_id,name,ip_ranges\nnorth,North University,192.0.3.0/24", [1]),
    ("institutions", "customer_id,name,country\nsouth,South College,DE", [2]),
    ("institutions", "customer_id,name,member_of\nall,All,\ngroup,Library Group,all", [1, 2]),
]


def stale_after(site, kind, table, key="test", effective=None):
    """The days of the platform `test` that a load on the platform `key` leaves to count. It is then undone."""
    with transaction.atomic():
        path = site.write(f"{kind}.csv", table)
        assert not Load([SetupFile(path, path.name, kind)], key, effective).run().refused
        days = [day.date.day for day in site.platform.days.stale()]
        transaction.set_rollback(True)
    return days


@pytest.fixture
def counted(site):
    site.set_up(key="sister").set_up("ai_metrics = true", items=ITEMS)
    site.ingest(*(event(day=f"2025-01-{day:02}", **fields) for day, fields in DAYS.items()))
    return site


def test_only_the_days_that_name_a_change_are_counted_again(counted):
    assert [(kind, table, stale_after(counted, kind, table)) for kind, table, _ in CHANGES] == CHANGES

    west = CUSTOMER + "west,West,203.0.113.7,,"
    assert stale_after(counted, "institutions", west, key="sister") == [8]
    wider = "customer_id,name,ip_ranges\nnorth,North University,192.0.2.0/24|203.0.113.0/24"
    assert stale_after(counted, "institutions", wider, effective=dt.date(2025, 1, 8)) == [8]
    assert stale_after(counted, "institutions", wider, effective=dt.date(2025, 1, 9)) == []


def test_a_day_without_an_index_or_being_counted_may_name_anything(counted):
    DayIndex.objects.filter(day__date="2025-01-02").delete()
    DayIndex.objects.filter(day__date="2025-01-03").update(revision=0)
    counted.platform.days.filter(date="2025-01-04").update(revision=5)
    counted.load(items=ITEM + "a9,New,Article,j1,,")
    assert {day.date.day: day.counted for day in counted.platform.days.filter(counted__gt=1)} == {2: 2, 3: 2, 4: 6}
    assert stale_after(counted, "items", ITEM + "a10,New,Article,j1,,") == []
