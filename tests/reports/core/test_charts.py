import datetime as dt

import pytest

from reports.core.periods import months_between
from reports.core.web import charts


@pytest.mark.parametrize(
    ("highest", "marks"),
    [(0, [0, 1]), (3, [0, 1, 2, 3]), (7, [0, 2, 4, 6, 8]), (100, [0, 50, 100]), (1201, [0, 500, 1000, 1500])],
)
def test_the_axis_has_round_whole_numbers(highest, marks):
    assert charts.ticks(highest) == marks


def test_columns_are_to_scale_from_zero():
    january, february = dt.date(2025, 1, 1), dt.date(2025, 2, 1)
    first, second = charts.by_month([january, february], {january: 100, dt.date(2024, 1, 1): 25})["columns"]
    assert (first["box"]["height"], first["before_box"]["height"]) == ("180.0", "45.0")
    assert (second["value"], second["box"]) == (None, None)


def test_a_long_period_keeps_its_labels_apart_and_names_each_year():
    starts = months_between(dt.date(2022, 12, 1), dt.date(2025, 11, 1))
    labelled = [column for column in charts.by_month(starts, {})["columns"] if column["label"]]
    assert len(labelled) == 12
    for key, shown in (("year", labelled), ("narrow_year", [each for each in labelled if not each["minor"]])):
        years = [(column[key], column["name"][-4:]) for column in shown if key in column]
        assert years == [(year, year) for year in ("2022", "2023", "2024", "2025")]


def test_a_chart_is_blank_only_if_the_year_before_had_nothing_either():
    january, before = dt.date(2025, 1, 1), dt.date(2024, 1, 1)
    assert [charts.by_month([january], {january: 0, before: n})["blank"] for n in (0, 1)] == [True, False]
