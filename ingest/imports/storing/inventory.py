"""Which customers' reports are imported for which months."""

import datetime as dt
from typing import NamedTuple

from reports.models import Platform
from reports.models.imports import ImportedMonth, ImportedReport, OtherPlatform
from reports.usage.imported.coverage import is_whole
from reports.usage.imported.selection import load


class Held(NamedTuple):
    # The ids of its `ImportedReport`s, the oldest first.
    reports: list[int]
    # Whether their filters together leave nothing out but AI usage.
    is_whole: bool
    # Whether one of them was asked for AI usage, or has some.
    has_ai: bool


def held(
    platform: Platform, first: dt.date, last: dt.date, other_platform: OtherPlatform | None = None
) -> dict[tuple[int | None, str, str, dt.date], Held]:
    """By institution's id (None is The World), release, report and month. Also what is stored but not yet available."""
    months = ImportedMonth.objects.of(platform, other_platform).filter(start__range=(first, last), is_remainder=False)
    return {
        (audience, release, report_id, start): Held(
            [each.report for each in stored],
            is_whole(tuple(each.coverage for each in stored)),
            any(each.coverage.holds_ai for each in stored),
        )
        for (audience, start), kinds in load(months.exclude(report__state=ImportedReport.State.STORING)).items()
        for (release, report_id), stored in kinds.items()
    }
