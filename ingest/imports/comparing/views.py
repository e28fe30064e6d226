import heapq
from collections import defaultdict
from dataclasses import dataclass, field
from urllib.parse import urlencode

from django.core.cache import caches
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from rest_framework import serializers

from ingest.imports.comparing.figures import Comparison, Line, comparable_months
from reports.core.web.paging import page_of
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.formats.sheets import FORMATS
from reports.models import Platform
from reports.usage.access import PageRequest, Scope
from reports.usage.parameters import Choice, PeriodQuery
from reports.usage.rows import fingerprint

MOST_LINES = 1000  # A download has them all.
_METRICS = RELEASES["5.1"].reports["TR"].filters["Metric_Type"]


class CompareQuery(PeriodQuery):
    customer = serializers.CharField(default="")
    metric = Choice(_METRICS, required=False)
    format = Choice(FORMATS, required=False)


@dataclass
class Digest:
    """What the page needs of perhaps a million lines."""

    largest: list[Line] = field(default_factory=list)
    count: int = 0
    equal: int = 0
    totals: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, comparison: Comparison, metric: str | None) -> "Digest":
        digest = cls()
        totals: dict[str, list[int]] = defaultdict(lambda: [0, 0])

        def note(line: Line) -> bool:
            totals[line.metric][0] += line.imported
            totals[line.metric][1] += line.counted
            if is_wanted := metric in (None, line.metric):
                digest.count += 1
                digest.equal += not line.difference
            return is_wanted

        digest.largest = heapq.nsmallest(MOST_LINES, filter(note, comparison.lines()), key=Line.rank)
        digest.totals = {name: totals[name] for name in _METRICS if name in totals}
        return digest


def compare(request: PageRequest, platform: Platform) -> HttpResponse:
    asked, starts = CompareQuery.read(request.GET), [month.start for month in comparable_months(platform)]
    if not starts:
        return render(request, "comparing/compare.html")
    last = asked["to"] or starts[-1]
    first, last = sorted((asked["from"] or last, last))
    comparison = Comparison(platform, first, last, asked["customer"])
    if asked["format"]:
        return comparison.sheet().response(asked["format"])
    key = salted_hmac("compare", repr((fingerprint(comparison.months), asked["customer"], asked["metric"]))).hexdigest()
    digest = caches["usage"].get_or_set(key, lambda: Digest.of(comparison, asked["metric"])) or Digest()
    scopes = {each.customer_id: Scope(platform, each) for each in platform.provider.institutions.all()}
    scopes[WORLD_ID] = Scope(platform, None)
    page = page_of(request, digest.largest)
    context = {
        **asked,
        "first": first,
        "last": last,
        "starts": starts,
        "customers": [(WORLD_ID, WORLD_NAME), *((id, each.name) for id, each in scopes.items() if each.institution)],
        "metrics": _METRICS,
        "warnings": comparison.warnings(),
        "digest": digest,
        # Customers overlap, so only one's figures add up.
        "totals": [
            Line("", "", name, first, imported, counted, "", "")
            for name, (imported, counted) in digest.totals.items()
            if asked["customer"]
        ],
        "page": page,
        "lines": [(each, scopes[each.customer_id].name, _explanation(scopes[each.customer_id], each)) for each in page],
    }
    return render(request, "comparing/compare.html", context)


def _explanation(scope: Scope, line: Line) -> str:
    if not line.key:
        return ""
    number = {"report": "TR", "release": line.release, "month": f"{line.month:%Y-%m}", "preview": "on"}
    row = {"row.Proprietary_ID": f"{scope.platform.key}:{line.key}", "row.Metric_Type": line.metric}
    return f"{scope.url('explain')}?{urlencode(number | row)}"
