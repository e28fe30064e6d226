import re
from pathlib import Path

import pytest
from django.db.models import Q

import reports
from reports.models import Usage
from reports.usage.rows import CONTROLLED, Figure, Rows

REQUESTS = "Total_Item_Requests"
STORAGE = re.compile(
    r"\b(Usage|Version)(\.objects|QuerySet)|import .*\b(Usage|Version)\b|models\.usage\b"
    r"""|\bversion_id\b|version__|month\.version|["']version["']"""
)


def test_only_the_layer_knows_of_stored_rows_and_versions():
    root = Path(reports.__file__).parent
    found = {
        path.relative_to(root).as_posix()
        for path in root.rglob("*.py")
        if path.parent.name not in ("models", "migrations", "admin") and STORAGE.search(path.read_text())
    }
    assert found == {"usage/rows.py", "usage/imported/queries.py"}


@pytest.mark.parametrize(
    ("keys", "condition", "level"),
    [
        (["month", "database", "country"], CONTROLLED, "summary"),
        (["yop"], Q(), "title"),
        (["country"], Q(title__key="j1"), "item"),
        (["subdivision"], Q(), "item"),
        (["title_or_item"], Q(title__isnull=False) | Q(title=None, item__in=[1]), "title"),
        (["month"], Q(title__key="j1"), "title"),
        (["month"], Q(title=None) | Q(item__key="a1"), "item"),
        (["month"], ~Q(title=None, item__in=[0]), "item"),
        (["item__name"], Q(), "item"),
        ([None], Q(item_type="Article"), "item"),
    ],
)
def test_the_coarsest_level_with_every_key_is_read(world, keys, condition, level):
    marks = {"summary": 100, "title": 20, "item": 3}
    for name, mark in marks.items():
        Usage.objects.filter(level=name).update(total_item_requests=mark)
    rows = Rows.of([world.month], None)
    assert [row[-1] for row in rows.filter(condition).sums(keys, [REQUESTS])] == [marks[level]]


def test_a_figures_own_condition_chooses_the_level_too(world):
    rows = Rows.of([world.month], world.north)
    assert rows.totals(Figure([REQUESTS], Q(yop=2024)), Figure([REQUESTS], Q(yop=2023)), "No_License") == [2, 0, 0]
    assert Rows.of([], None).totals(REQUESTS, Figure([REQUESTS], CONTROLLED)) == [0, 0]
