"""Works out every journal's factor, and ranks the journals within their subjects."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

from django.utils import timezone

from reports.core.periods import timestamp
from reports.models import Platform, Title
from reports.usage_factor import cautions, item_requests, statistics
from reports.usage_factor.variants import Variant
from reports.usage_factor.works import Work, find_works, journals_of, published_in


@dataclass
class Factor:
    """A row of UFJ1."""

    title_id: int
    subject: str
    journal: str
    print_issn: str
    online_issn: str
    doi: str
    proprietary_id: str
    items: int
    usage_factor: int
    lower_95: int | None
    upper_95: int | None
    rank: int | None = None

    @classmethod
    def of(cls, platform: Platform, journal: Title, values: Iterable[int]) -> Self:
        ordered = sorted(values)
        lower, upper = statistics.interval(ordered) or (None, None)
        return cls(
            title_id=journal.pk,
            subject=journal.subject.name if journal.subject else "",
            journal=journal.name,
            print_issn=journal.print_issn,
            online_issn=journal.online_issn,
            doi=journal.doi,
            proprietary_id=f"{platform.key}:{journal.key}",
            items=len(ordered),
            usage_factor=statistics.median(ordered),
            lower_95=lower,
            upper_95=upper,
        )


@dataclass
class Ranking:
    """All that UFJ1 says, as plain values, so that an edition can keep it."""

    publisher: str
    platform: str
    created: str
    variant: Variant
    factors: list[Factor]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        parts = {"variant": Variant(**data["variant"]), "factors": [Factor(**row) for row in data["factors"]]}
        return cls(**{**data, **parts})

    def by_subject(self) -> dict[str, list[Factor]]:
        """Journals without a subject come last, under ""."""
        subjects: dict[str, list[Factor]] = {}
        for factor in self.factors:
            subjects.setdefault(factor.subject, []).append(factor)
        return subjects


class Computation:
    """One variant on today's catalog and figures. Refuses a period with unpublished months."""

    def __init__(self, platform: Platform, variant: Variant) -> None:
        self.platform, self.variant = platform, variant
        self.months = variant.published_months(platform)
        self.journals = {journal.pk: journal for journal in journals_of(platform)}
        works = find_works(platform, self.journals, published_in(variant))
        self.works: list[Work] = [work for work in works if work.year in variant.years]
        items = [version.pk for work in self.works for version in work.versions]
        self.requests = item_requests.in_period(platform, variant, self.months, items)

    @cached_property
    def factors(self) -> list[Factor]:
        values = defaultdict(list)
        for work in self.works:
            if not work.left_out(self.variant):
                values[work.journal.pk].append(work.requests(self.requests))
        return _ranked([Factor.of(self.platform, self.journals[pk], each) for pk, each in values.items()])

    def ranking(self) -> Ranking:
        with_factor = {factor.title_id for factor in self.factors}
        unranked = [factor.journal for factor in self.factors if not factor.subject]
        empty = [journal.name for pk, journal in self.journals.items() if pk not in with_factor]
        gaps = cautions.about_sources(self.platform, self.works, self.months)
        return Ranking(
            publisher=self.platform.provider.name,
            platform=self.platform.name,
            created=timestamp(timezone.now()),
            variant=self.variant,
            factors=self.factors,
            warnings=[*cautions.about_journals(unranked, empty), *gaps],
        )


def _ranked(factors: list[Factor]) -> list[Factor]:
    peers = defaultdict(list)
    for factor in factors:
        peers[factor.subject].append(factor.usage_factor)
    ranks = {subject: statistics.ranks(values) for subject, values in peers.items()}
    for factor in factors:
        factor.rank = ranks[factor.subject][factor.usage_factor] if factor.subject else None
    return sorted(
        factors,
        key=lambda f: (not f.subject, f.subject.casefold(), f.subject, f.rank, f.journal.casefold(), f.proprietary_id),
    )
