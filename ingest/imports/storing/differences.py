"""What adding or removing reports does to the figures that libraries get."""

import datetime as dt
import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection

from django.core.cache import caches

from ingest.months.effects import Effect, Figure
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import METRICS
from reports.models import Institution, Platform
from reports.models.imports import ImportedMonth
from reports.usage.imported import selection
from reports.usage.imported.coverage import Question, question_of
from reports.usage.imported.selection import Imports, Kind
from reports.usage.rows import Rows, fingerprint, months_of

_SUBJECTS = {
    "PR": (),
    "DR": ("database", "database__name"),
    "TR": ("title_or_item", "title__name"),
    "IR": ("item", "item__name", "item_type"),
}
_ATTRIBUTES = ("access_method", "data_type", "yop", "access_type", "section_type", "attributed", "country")
# A month, a metric and an Access_Method.
_Cell = tuple[dt.date, str, str]


def effects(platform: Platform, added: Collection[int] = (), removed: Collection[int] = ()) -> dict[dt.date, Effect]:
    """By month, for those that libraries get from imports. A report that a customer did not have yet is no change."""
    served = platform.months.imported().values("start")
    touched = ImportedMonth.objects.of(platform).filter(start__in=served, is_remainder=False)
    starts: dict[tuple[int | None, str, str], set[dt.date]] = defaultdict(set)
    fields = ("audience", "report__release", "report__report_id", "start")
    for audience, release, report_id, start in touched.filter(report__in=[*added, *removed]).values_list(*fields):
        starts[audience, release, report_id[:2]].add(start)
    compared: dict[tuple[int | None, Kind], set[dt.date]] = defaultdict(set)
    for audience, release, report_id, start in touched.available().values_list(*fields) if starts else ():
        if start in starts.get((audience, release, report_id[:2]), ()):
            compared[audience, (release, report_id)].add(start)
    figures: dict[dt.date, dict[int, dict[tuple[str, str], Figure]]] = defaultdict(lambda: defaultdict(dict))
    for (audience, kind), months in sorted(compared.items(), key=lambda pair: (pair[0][0] or 0, pair[0][1])):
        before, old = _sums(platform, audience, kind, sorted(months))
        after, new = _sums(platform, audience, kind, sorted(months), added, removed)
        for cell in sorted(cell for cell in old.keys() | new.keys() if old[cell] != new[cell]):
            start, metric, method = cell
            figure = Figure(metric, method, before[cell], after[cell], 0)
            figures[start][audience or 0].setdefault((metric, method), figure)
    return {
        start: [(audience, list(each.values())) for audience, each in by_audience.items()]
        for start, by_audience in sorted(figures.items())
    }


def of_waiting(platform: Platform, reports: list[int]) -> dict[dt.date, Effect]:
    """Kept for a while, since a review is looked at several times, and once under a lock."""
    state = hashlib.sha256(repr((reports, fingerprint(months_of(platform)))).encode()).hexdigest()
    return caches["usage"].get_or_set(f"waiting-{state}", lambda: effects(platform, reports)) or {}


def _sums(
    platform: Platform,
    audience: int | None,
    kind: Kind,
    starts: list[dt.date],
    added: Collection[int] = (),
    removed: Collection[int] = (),
) -> tuple[Counter[_Cell], Counter[_Cell]]:
    """The totals, and the same with each count weighted by its row's hash, which tells if usage moved between rows."""
    definition = RELEASES[kind[0]].reports[kind[1]]
    metrics: tuple[str, ...] = METRICS
    question = Question(frozenset(METRICS))
    attributes: tuple[str, ...] = _ATTRIBUTES
    if definition.is_view:
        metrics = definition.preset["Metric_Type"]
        question = question_of(definition, definition.preset, definition.columns, metrics)
        attributes = ("access_method", *(name for name in _ATTRIBUTES if name in map(str.lower, definition.columns)))
    imports = Imports(
        platform.pk,
        starts,
        [Institution(pk=audience) if audience else None],
        selection.kinds_for(kind[0], definition),
        question,
        added=added,
        removed=removed,
    )
    subject = _SUBJECTS[definition.master][:2] if definition.is_view else _SUBJECTS[definition.master]
    keys = ("month", *attributes, *subject)
    totals: Counter[_Cell] = Counter()
    hashes: Counter[_Cell] = Counter()
    for row in Rows.from_imports(imports).sums(keys, metrics):
        weight = hash(row[: len(keys)])
        for metric, count in zip(metrics, row[len(keys) :], strict=True):
            if count:
                cell = (row[0], metric, row[1] or "Regular")
                totals[cell] += count
                hashes[cell] += count * weight
    return totals, hashes
