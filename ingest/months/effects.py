"""What switching a month to other figures does to The World and to each institution."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Sum
from duckdb import DuckDBPyRelation

from ingest.months.usage_rows import KEYS
from reports.counter.vocabulary import ACCESS_METHODS, METRICS
from reports.models import Institution, Month, Usage
from reports.models.usage import RELEASES

_COLUMNS = [metric.lower() for metric in METRICS]


class Figure(NamedTuple):
    """A total of Release 5.1."""

    metric: str
    access_method: str
    before: int
    after: int
    shifted: int  # How much of it goes to another item, title, Access_Type or the like.

    @property
    def size(self) -> int:
        return abs(self.after - self.before)

    @property
    def label(self) -> str:
        return self.metric if self.access_method == "Regular" else f"{self.metric} ({self.access_method})"

    @property
    def change(self) -> str:
        return f"{self.after - self.before:+,}" if self.size else "0"

    @property
    def share(self) -> str:
        return f"{(self.after - self.before) / self.before:+.1%}" if self.before and self.size else ""

    @property
    def moves_by_over_a_fifth(self) -> bool:
        return 5 * max(self.size, self.shifted) > self.before


# Each audience that differs, with its figures that do. The World is 0. With no figure, only Release 5 differs.
Effect = list[tuple[int, list[Figure]]]


def of(month: Month, difference: DuckDBPyRelation) -> tuple[Effect, str]:
    """From rows of new minus published figures. Also returns a digest of those rows."""
    sums = ", ".join(f"sum(greatest({name}, 0)), sum(greatest(-{name}, 0))" for name in _COLUMNS)
    groups = f"audience_id, access_method, release = {RELEASES.index('5')}"
    # Stored digests are from before there were subdivisions, so a row without one must give the same.
    keys = ("concat(country, subdivision)" if key == "country" else key for key in KEYS if key != "subdivision")
    digest = f"sum(hash({', '.join(f'{name}::VARCHAR' for name in (*keys, *_COLUMNS))}))"
    moves = sorted(difference.aggregate(f"{groups}, {digest}, {sums}", groups).fetchall())
    before = _totals(month, {audience for audience, *_ in moves})
    effect: dict[int, list[Figure]] = {audience: [] for audience, *_ in moves}
    for audience, method, only_release_5, _, *counts in moves:
        for metric, gained, lost in zip(METRICS, counts[::2], counts[1::2], strict=True):
            if (gained or lost) and not only_release_5:
                old = before[audience, ACCESS_METHODS[method]].get(metric, 0)
                figure = Figure(metric, ACCESS_METHODS[method], old, old + gained - lost, min(gained, lost))
                effect[audience].append(figure)
    return list(effect.items()), f"{sum(row[3] for row in moves):x}"


def difference(old: DuckDBPyRelation | None, new: DuckDBPyRelation) -> DuckDBPyRelation:
    """The rows that differ, with each metric as new minus old."""
    keys = ", ".join(KEYS)
    rows = new.select(f"{keys}, {', '.join(_COLUMNS)}")
    if old is not None:
        rows = rows.union(old.select(f"{keys}, {', '.join(f'-{name}' for name in _COLUMNS)}"))
    sums = rows.aggregate(f"{keys}, {', '.join(f'sum({name})::BIGINT AS {name}' for name in _COLUMNS)}", keys)
    return sums.filter(" OR ".join(f"{name} <> 0" for name in _COLUMNS))


def is_large(effect: Effect) -> bool:
    return any(figure.moves_by_over_a_fifth for _, figures in effect for figure in figures)


def stored(effect: list[list]) -> Effect:
    """From a JSON field."""
    return [(audience, [Figure(*figure) for figure in figures]) for audience, figures in effect]


def _totals(month: Month, audiences: set[int]) -> dict[tuple[int, str], dict[str, int]]:
    totals: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    institutions = Institution.objects.filter(pk__in=audiences)
    for rows in (
        Usage.objects.of([month], None, level="summary"),
        Usage.objects.of_each([month], institutions, level="summary"),
    ):
        grouped = rows.values_list("audience", "access_method").annotate(*(Sum(name) for name in _COLUMNS))
        for audience, method, *sums in grouped:
            totals[audience or 0, method] = dict(zip(METRICS, sums, strict=True))
    return totals
