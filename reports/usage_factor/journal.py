"""One journal in depth: the spread of its items' use, its factor over the years, and what was left out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from django.db.models import Q

from reports.models import Title
from reports.usage.periods import published_months
from reports.usage_factor import item_requests
from reports.usage_factor.ranking import Computation, Factor
from reports.usage_factor.variants import Variant, available
from reports.usage_factor.works import LEFT_OUT, Work, find_works


class Journal:
    def __init__(self, computation: Computation, title: Title) -> None:
        self.computation, self.title = computation, title
        self.platform, self.variant = computation.platform, computation.variant
        self.works = find_works(self.platform, {title.pk: title}, Q(title=title))
        self.factor = next((factor for factor in computation.factors if factor.title_id == title.pk), None)

    @cached_property
    def counted(self) -> list[tuple[Work, int]]:
        """The works that count with their requests, the most requested first."""
        pairs = self._values(self.variant, self.computation.requests)
        return sorted(pairs, key=lambda pair: (-pair[1], pair[0].head.key))

    def _values(self, variant: Variant, totals: Mapping[int, int]) -> list[tuple[Work, int]]:
        return [(work, work.requests(totals)) for work in self.works if not work.left_out(variant)]

    def rank(self) -> str:
        if not (self.factor and self.factor.rank):
            return "Not ranked"
        return f"{self.factor.rank} of {sum(peer.subject == self.factor.subject for peer in self.computation.factors)}"

    def history(self) -> list[tuple[Variant, Factor]]:
        """The same variant in each year that has it, the oldest first."""
        years = [period.year for period in available(self.platform) if period.months == self.variant.months]
        others = [replace(self.variant, year=year) for year in years if year != self.variant.year]
        found = [(self.variant, self.factor)] if self.factor else []
        yearly = self._requests({year for variant in others for year in variant.years})
        for variant in others:
            totals: Counter[int] = sum((yearly.get(year, Counter()) for year in variant.years), Counter())
            if values := [value for _, value in self._values(variant, totals)]:
                found.append((variant, Factor.of(self.platform, self.title, values)))
        return sorted(found, key=lambda pair: pair[0].year)

    def _requests(self, years: set[int]) -> dict[int, Counter[int]]:
        months = [month for month in published_months(self.platform) if month.start.year in years]
        versions = [version for work in self.works if work.year in years for version in work.versions]
        return item_requests.by_year(months, [each.pk for each in versions], {each.title_id for each in versions})

    def spread(self) -> list[tuple[str, int]]:
        """How many items had how many requests, in steps that double. Use is too skewed for equal steps."""
        steps = Counter(value.bit_length() for _, value in self.counted)
        return [(_step(bits), steps[bits]) for bits in range(max(steps, default=-1) + 1)]

    def left_out(self) -> list[tuple[str, int]]:
        """Each reason with its number of catalog items."""
        reasons: Counter[str] = Counter()
        for work in self.works:
            reason = work.left_out(self.variant)
            reasons.update(reason or ("" if version.countable else "early_version") for version in work.versions)
        return [(text, reasons[reason]) for reason, text in LEFT_OUT.items() if reasons[reason]]


def _step(bits: int) -> str:
    return str(bits) if bits < 2 else f"{2 ** (bits - 1):,}–{2**bits - 1:,}"
