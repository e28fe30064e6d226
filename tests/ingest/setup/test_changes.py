"""Dated access types, ranges and memberships."""

import datetime as dt

from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.setup.plan.history import ALWAYS, Access, When, first_difference, restate_periods
from tests.ingest.setup.helpers import changes, mark_published, refusal
from tests.support.site import line

OPEN_A1 = "id,name,data_type,access_type\na1,Deltas,Article,Open"
MOVED = "customer_id,name,ip_ranges\nnorth,North,\n{},Other,192.0.2.0/24|198.51.100.0/24"


def requests(site, customer=None, **filters):
    return site.usage(customer, **filters).get("Total_Item_Requests", 0)


def on_two_days(url):
    return line(url, "10/Jan/2025:10:00:00"), line(url, "20/Jan/2025:10:00:00")


def test_a_correction_before_publishing_holds_for_all_time_and_a_later_one_from_today(site):
    site.set_up().ingest(*on_two_days("/pdf/a1"))
    site.load(items=OPEN_A1)
    assert requests(site, access_type="Open") == 2
    site.publish()
    site.load(items=OPEN_A1.replace("Open", "Controlled"))
    assert f"hold from {site.platform.today()}" in site.messages
    assert requests(site, access_type="Open") == 2
    site.load("--effective", "2025-01-20", items=OPEN_A1.replace("Open", "Controlled"))
    assert (requests(site, access_type="Open"), requests(site, access_type="Controlled")) == (1, 1)


def test_titles_the_default_and_moves_are_dated_too(site):
    items = "id,name,data_type,title_id\nown,Own,Article,j1\nloose,Loose,Article,\nmover,Mover,Article,j3"
    site.set_up(titles="id,name,data_type,access_type\nj1,A,Journal,\nj2,B,Journal,Open\nj3,C,Journal,", items=items)
    site.ingest(*(each for item in ("own", "loose", "mover") for each in on_two_days(f"/pdf/{item}")))
    site.publish()
    toml = site.write("platform.toml", 'id = "test"\naccess_type = "Free_To_Read"')
    site.load(
        "--effective", "2025-01-15", toml,
        titles="id,name,data_type,access_type\nj1,A,Journal,Open", items=items.replace("j3", "j2"),
    )  # fmt: skip
    for item, later in (("own", "Open"), ("loose", "Free_To_Read"), ("mover", "Open")):
        assert [requests(site, item__key=item, access_type=each) for each in ("Controlled", later)] == [1, 1]


def test_a_new_items_first_value_holds_for_all_time(site):
    mark_published(site.set_up())
    site.load("--effective", "2025-01-15", items=OPEN_A1.replace("a1", "new"))
    assert changes(site.platform.items.get(key="new")) == []


def test_a_day_for_one_change_leaves_the_others_history_alone(site):
    mark_published(site.set_up())
    site.load("--effective", "2025-06-01", items=OPEN_A1)
    site.load("--effective", "2025-03-01", items=f"{OPEN_A1}\na2,Floods,Article,Controlled")
    assert changes(site.platform.items.get(key="a1")) == [("0001-01-01", "Controlled"), ("2025-06-01", "Open")]


def test_access_changes_by_id_or_doi(site):
    site.set_up()
    table = "item_id,date,access_type\na1,2025-03-01,Open\nhttps://doi.org/10.5555/A1,1 Feb 2025,free to read"
    site.load(access_changes=table)
    site.load(access_changes=table)
    assert "0 changed" in site.messages
    assert changes(site.platform.items.get(key="a1")) == [("2025-02-01", "Free_To_Read"), ("2025-03-01", "Open")]
    assert "row 2 gives this item another" in refusal(site, access_changes=f"{table}\na1,2025-03-01,Controlled")
    assert "there is no item 'zz'" in refusal(site, access_changes=table.replace("a1", "zz"))


def test_a_range_that_moves_leaves_the_past_as_it_was(site):
    site.set_up().ingest(*on_two_days("/pdf/a1"))
    site.publish()
    site.load(institutions=MOVED.format("south"))
    site.run("recount", "2025-01")
    assert (requests(site, "north"), requests(site, "south")) == (2, 0)
    site.load("--effective", "2025-01-20", institutions=MOVED.format("south"))
    assert (requests(site, "north"), requests(site, "south")) == (1, 1)


def test_a_new_institution_gets_a_range_only_from_when_another_gave_it_up(site):
    mark_published(site.set_up())
    site.load("--effective", "2025-06-01", institutions=MOVED.format("east"))
    starts = dict(site.institution("east").ranges.values_list("text", "valid_from"))
    assert starts == {"192.0.2.0/24": dt.date(2025, 6, 1), "198.51.100.0/24": ALWAYS}


def test_a_membership_ends_on_its_day(site):
    site.set_up().ingest(*on_two_days("/pdf/a1"))
    site.load("--effective", "2025-01-20", institutions="customer_id,name,member_of\nnorth,North,")
    assert (requests(site, "group"), requests(site, "north")) == (1, 2)


DAYS = [dt.date(2025, 1, day) for day in range(1, 8)]
quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)


@quick
@given(
    st.lists(st.tuples(st.sampled_from([ALWAYS, *DAYS]), st.sampled_from(["", "Open", "Controlled"]), st.booleans()))
)
def test_access_agrees_with_a_calendar(steps):
    access, calendar = Access("Open"), dict.fromkeys(DAYS, "Open")
    for since, value, redate in steps:
        access = access.restated(value, When(since, frozenset(DAYS if redate else ())))
        if redate or value != calendar[DAYS[-1]]:
            calendar.update({day: value for day in DAYS if day >= since})
        assert {day: access.on(day) for day in DAYS} == calendar


@quick
@given(st.lists(st.tuples(st.sampled_from(DAYS), st.sets(st.sampled_from("abc")), st.booleans())))
def test_periods_agree_with_a_calendar(steps):
    periods, calendar = frozenset(), {day: set() for day in DAYS}
    for since, wanted, redate in steps:
        old, before, current = periods, dict(calendar), calendar[DAYS[-1]]
        periods = restate_periods(periods, wanted, When(since, frozenset(DAYS if redate else ())))
        for day in (day for day in DAYS if day >= since):
            calendar[day] = wanted if redate else (calendar[day] - (current - wanted)) | (wanted - current)
        assert {day: {p.value for p in periods if p.start <= day < p.end} for day in DAYS} == calendar
        assert first_difference(old, periods) == min((d for d in DAYS if before[d] != calendar[d]), default=dt.date.max)
