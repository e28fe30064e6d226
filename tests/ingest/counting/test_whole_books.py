"""Whole books, whose segments are counted as sets."""

import pytest
from django.core.management import CommandError

from ingest.counting import count_days, whole_books
from tests.ingest.counting.scenes import event, items

CHAPTERS = "id,name,data_type,title_id,databases\n" + "\n".join(
    f"c{n},Chapter {n},Book_Segment,b1,{'db2|db1' if n > 37 else ''}" for n in range(40)
)


def test_a_large_book_takes_few_steps_and_counts_each_segment(site):
    site.set_up(items=CHAPTERS).ingest(
        *(event(title="b1", user_id=f"u{n}") for n in range(10)),
        event("investigation", "09:59:00", item="c7", user_id="u0"),  # In the session before.
        event("request", "10:05:00", item="c7", user_id="u1"),
        event("investigation", "10:05:00", item="c39", user_id="u2"),
        event("no_license", title="b1", user_id="u1"),
    )
    assert site.usage(item__key="c5") == items(10, 10, 10, 10, No_License=1)
    assert site.usage(item__key="c7") == items(12, 11, 11, 10, (1, 0), No_License=1)
    assert site.usage(item__key="c39", database__key="db2") == items(11, 10, 10, 10, No_License=1)
    assert site.usage() == items(403, 401, 401, 400, (11, 10), No_License=40)
    with count_days(site.platform, site.platform.days.values_list("date", flat=True)) as counting:
        assert counting.rows("SELECT count(*) < 70 FROM touches") == [(True,)]
        facts = counting.rows(
            """SELECT key, count(*) FROM facts JOIN catalog_items ON catalog_items.id = item
            WHERE release <> '5' AND metric = 'total_item_requests' GROUP BY key"""
        )
    assert dict(facts) == {f"c{n}": 10 + (n == 7) for n in range(40)}


@pytest.mark.parametrize(("limit", "size"), [("MOST_STEPS", 4), ("MOST_ROWS", 40)])
def test_past_a_limit_the_day_is_refused_until_the_robot_is_excluded(site, monkeypatch, limit, size):
    monkeypatch.setattr(whole_books, limit, size - 1)
    site.set_up(items=CHAPTERS)
    with pytest.raises(CommandError, match=f"On 2025-01-15, .* 'b1', make {size} .* excluded_ips"):
        site.ingest(event(title="b1", ip="203.0.113.9"), event(item="c1", ip="203.0.113.1"))
    site.set_up('excluded_ips = ["203.0.113.9"]', items=CHAPTERS)
    assert site.usage() == items(1, 1, 1, 1, (1, 1))
