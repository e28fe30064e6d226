"""What a reader of the factors should be warned of."""

from collections.abc import Iterator, Sequence

from django.db.models import Count, Q

from reports.models import Month, Platform
from reports.usage_factor.works import Work, listed_items

MANY_UNTYPED = 0.1
_MOST_NAMES = 20


def about_journals(without_subject: Sequence[str], without_items: Sequence[str]) -> Iterator[str]:
    if without_subject:
        yield f"These journals have no subject and are not ranked: {'; '.join(without_subject)}."
    if without_items:
        more = f"; and {len(without_items) - _MOST_NAMES:,} more" if len(without_items) > _MOST_NAMES else ""
        names = "; ".join(without_items[:_MOST_NAMES])
        yield f"These journals have no countable item in the period, and so no factor: {names}{more}."


def about_sources(platform: Platform, works: Sequence[Work], months: Sequence[Month]) -> Iterator[str]:
    """Gaps in the catalog and in the logs."""
    untyped = sum(not work.article_type for work in works)
    if untyped and untyped >= MANY_UNTYPED * len(works):
        yield (
            f"Items without an article type: {untyped:,} of the period's {len(works):,}. They count in all content, "
            "even if they are front matter, and never in articles only."
        )
    undated = Q(title__data_type="Journal", version_of=None, publication_date=None, yop=None)
    # Items made from logs often have no title, yet some of them will be the journals'.
    logged = Q(from_log=True) & (Q(title__data_type="Journal") | Q(data_type="Article"))
    doubtful = listed_items(platform).filter(Q(from_log=True) | Q(publication_date=None))
    found = doubtful.aggregate(undated=Count("pk", filter=undated), logged=Count("pk", filter=logged))
    if found["logged"]:
        yield (
            f"The catalog was made from logs, wholly or in part (items: {found['logged']:,}). Items that nobody read "
            "are missing from it, so the median is too high. Load the full catalog."
        )
    if found["undated"]:
        yield f"Items with neither a publication date nor a YOP are left out: {found['undated']:,}."
    if lost := [str(month) for month in months if month.partial_reason]:
        yield f"Some usage of these months is lost, so factors may be too low: {', '.join(lost)}."
    for month in months:
        if month.gaps_met:
            yield f"Factors may be too low, since for {month} {'; '.join(sorted(month.gaps_met))}."
    if any(month.is_imported for month in months):
        unmatched = platform.reported_entries.filter(kind="item", syndicated=False, is_matched=False).count()
        if unmatched:
            yield f"Items of imported reports that the catalog lacks are left out: {unmatched:,}."
