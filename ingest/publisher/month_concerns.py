"""What Overview says of months."""

import datetime as dt
from collections.abc import Iterator

from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from ingest.months import coverage, empty_months, readiness, waiting
from ingest.months.doubts import Doubts
from ingest.publisher.concerns import MOST_MONTHS, RECENT, Concern
from reports.core.periods import last_day
from reports.models import Month, Platform, Restatement


def month_concerns(platform: Platform) -> list[Concern]:
    return [*_late_months(platform), *_doubtful_months(platform), *_partial_months(platform), *_emptied(platform)]


def _late_months(platform: Platform) -> Iterator[Concern]:
    held = [each for each in coverage.unpublished(platform) if each.held] if platform.logs.exists() else []
    for each in held[:MOST_MONTHS]:
        start = each.month.start
        due = f"COUNTER's deadline {'was' if each.overdue else 'is'} {each.deadline.day} {each.deadline:%B %Y}."
        url = reverse("month", args=[platform.pk, f"{start:%Y-%m}"])
        tone = "error" if each.overdue else "warning"
        state = (
            "was taken back" if each.month.unpublished_at else "is ready to publish" if each.ready else "is held back"
        )
        yield Concern(tone, f"{start:%B %Y} {state}", [*each.holds, due], f"See {start:%B %Y}", url)
    if more := held[MOST_MONTHS:]:
        url = reverse("calendar", args=[platform.pk], query={"year": more[0].month.start.year})
        heading = f"{len(more)} earlier month{pluralize(more, ' is,s are')} held back"
        yield Concern("warning", heading, [], "See the calendar", url)


def _doubtful_months(platform: Platform) -> Iterator[Concern]:
    """Those that are not due yet, while there is still time to mend them."""
    today = platform.today()
    first = (today - dt.timedelta(days=platform.grace_days)).replace(day=1)
    for month in platform.months.between(first, today).unpublished().reverse()[:MOST_MONTHS]:
        silent = readiness.silent_sources(month) if today > last_day(month.start) else []
        details = [f"The daily source {source.name} has sent nothing for it." for source in silent]
        doubts = Doubts(month)
        details += doubts.of_whole_month() or ([] if readiness.missing_days(month) else doubts.of_some_days())
        if details:
            name, url = f"{month.start:%B %Y}", reverse("month", args=[platform.pk, str(month)])
            yield Concern("warning", f"{name} will be held back", details, f"See {name}", url)


def _partial_months(platform: Platform) -> Iterator[Concern]:
    for month in platform.months.filter(state=Month.State.PUBLISHED).exclude(partial_reason=""):
        late = platform.logs.filter(uploaded_at__gt=max(timezone.now() - RECENT, month.published_at or timezone.now()))
        if late.filter(parts__days__day__range=(month.start, last_day(month.start))).exists():
            name, url = f"{month.start:%B %Y}", reverse("month", args=[platform.pk, str(month)])
            details = ["Its reports still say that usage is lost. If none is, mark it as complete."]
            yield Concern("warning", f"More logs came for {name}, which is partial", details, f"See {name}", url)


def _emptied(platform: Platform) -> Iterator[Concern]:
    """A published month does not go with its last log, since libraries must be told why."""
    restated = Restatement.objects.filter(kind=Restatement.Kind.RESTATED, created_at__gt=timezone.now() - RECENT)
    for month in platform.months.filter(state=Month.State.PUBLISHED, pk__in=restated.values("month")):
        if not (empty_months.has_lines(month) or waiting.refusals(month)):
            name, url = f"{month.start:%B %Y}", reverse("month", args=[platform.pk, str(month)])
            details = ["Its reports say that nothing was used. Upload the right logs, or take the month back."]
            yield Concern("warning", f"{name} is published, but has no log any more", details, f"See {name}", url)
