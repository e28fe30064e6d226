"""A platform's home: what needs attention, and how things stand."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Max, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from ingest import changes
from ingest.imports import storing
from ingest.imports.other_platforms.standing import Standing
from ingest.models import Finding, Log, LogWarning
from ingest.models.spikes import Spike
from ingest.months.settling import counting_jobs
from ingest.publisher import findings
from ingest.publisher.concerns import MOST_MONTHS, RECENT, Concern
from ingest.publisher.customer_concerns import customer_concerns
from ingest.publisher.jobs import unresolved_failures
from ingest.publisher.month_concerns import month_concerns
from ingest.review import telling
from ingest.review.pending import Review
from ingest.rules.presets import PRESETS
from ingest.rules.presets.copies import outdated_presets
from reports.models import Month, Platform
from reports.usage.access import PageRequest
from reports.usage.periods import Period


class SharingForm(forms.ModelForm):
    class Meta:
        model = Platform
        fields = ("global_reports", "public_usage")
        labels = {"global_reports": "Share it with customers", "public_usage": "Put it on public pages"}
        help_texts = {
            "global_reports": "Their librarians see The World, and their credentials may harvest it.",
            "public_usage": "Anyone may see and download it, item by item. Neither names an institution.",
        }


def overview(request: PageRequest, platform: Platform) -> HttpResponse:
    logs = list(platform.logs.select_related("source")[:5])
    finders = (
        _failures,
        _restatements,
        month_concerns,
        _warnings,
        _held_usage,
        _spikes,
        _presets,
        _other_platforms,
        customer_concerns,
    )
    context: dict[str, Any] = {
        "logs": logs,
        "counting": counting_jobs(platform).first(),
        "concerns": [each for find in finders for each in find(platform)],
        "sharing": SharingForm(instance=platform),
    }
    period = Period.nearest(platform, None, None)
    if period.published:
        newest, both = period.published[-1], period.with_year_before()
        by_ai = both.is_ai_only
        rows = both.usage(None) if by_ai else both.usage(None).by_people()
        requests = both.by_month(rows, "Total_AI_Investigations" if by_ai else "Total_Item_Requests")
        context |= {
            "newest": newest,
            "by_ai": by_ai,
            "starts": period.starts,
            "requests": requests,
            "newest_requests": requests.get(newest.start),
            "unattributed": findings.unattributed([newest]),
        }
    return render(request, "publisher/overview.html", context)


def _failures(platform: Platform) -> Iterator[Concern]:
    failed = platform.logs.filter(state=Log.State.FAILED)
    if count := failed.count():
        details = [log.error if log.name in log.error else f"{log.name}: {log.error}" for log in failed[:3]]
        url = reverse("logs", args=[platform.pk], query={"state": "failed"})
        yield Concern("error", f"{count:,} log{pluralize(count)} failed", details, "See the failed logs", url)
    stuck = unresolved_failures(platform)
    if count := stuck.count():
        url = reverse("jobs", args=[platform.pk], query={"state": "failed"})
        details = [job.error for job in stuck.order_by("-id")[:1]]
        yield Concern("error", f"{count:,} job{pluralize(count)} failed", details, "See the failed jobs", url)


def _restatements(platform: Platform) -> Iterator[Concern]:
    if review := Review(platform):
        details = [*review.causes()[:2], "Libraries keep the old figures until you approve."]
        heading = (
            "A change is being checked for review"
            if not (review.months or review.imports)
            else "A restatement waits for review"
        )
        yield Concern("warning", heading, details, "Review it", reverse("review", args=[platform.pk]))
    for alarm in telling.alarms(platform).filter(restatement__created_at__gt=timezone.now() - RECENT)[:MOST_MONTHS]:
        heading = f"{alarm.restatement.month.start:%B %Y} was restated, and a figure moved by more than a fifth"
        details = [alarm.restatement.reason, *map(str, telling.far_moves(alarm)[:2])]
        url = reverse("restatement", args=[platform.pk, alarm.restatement_id])
        yield Concern("warning", heading, details, "See the restatement", url)


def _warnings(platform: Platform) -> Iterator[Concern]:
    for source in platform.sources.exclude(watched_folder="").exclude(watch_problem=""):
        heading, url = f"The folder of {source.name} has a problem", reverse("source", args=[platform.pk, source.pk])
        yield Concern("error", heading, [source.watch_problem], "See the source", url)
    # Of each kind, the newest that is recent or holds a month back.
    oldest_open = platform.months.unpublished().values_list("start", flat=True).first() or dt.date.max
    current = LogWarning.objects.unaccepted().filter(
        Q(log__uploaded_at__gt=timezone.now() - RECENT) | Q(log__last_day__gte=oldest_open), log__platform=platform
    )
    current = current.exclude(log__state=Log.State.WITHDRAWN)
    kinds = current.order_by().values("kind").annotate(newest=Max("pk"), logs=Count("log", distinct=True))
    others = {each["newest"]: each["logs"] - 1 for each in kinds}
    for warning in LogWarning.objects.filter(pk__in=others).select_related("log"):
        more = [f"Other logs with this warning: {others[warning.pk]:,}."] if others[warning.pk] else []
        url = reverse("log", args=[platform.pk, warning.log_id])
        yield Concern("warning", f"{warning.log.name} has a warning", [warning.text, *more], "See the log", url)


def _held_usage(platform: Platform) -> Iterator[Concern]:
    found = Finding.objects.filter(month__platform=platform).exclude(month__state=Month.State.CLOSED)
    if ids := found.filter(kind__in=findings.HELD).values("kind", "name").distinct().count():
        heading = f"Usage is held for {ids:,} id{pluralize(ids)} that the catalog lacks"
        url = reverse("findings", args=[platform.pk])
        yield Concern("warning", heading, ["It counts once the catalog has them."], "See the held usage", url)
    if ids := found.filter(kind=Finding.Kind.UNKNOWN_CUSTOMER).values("name").distinct().count():
        heading = f"{ids:,} customer id{pluralize(ids, ' is,s are')} unknown"
        url = reverse("findings-institutions", args=[platform.pk])
        details = ["Their usage counts only for The World until you add the institutions."]
        yield Concern("warning", heading, details, "See the customer ids", url)
    if count := storing.unmatched(platform).count():
        heading = f"Imported reports name {count:,} entr{pluralize(count, 'y,ies')} that the catalog lacks"
        details = ["Reports list them apart, under their reported names, until the catalog has them."]
        yield Concern(
            "warning", heading, details, "See the imported rows", reverse("findings-imports", args=[platform.pk])
        )


def _spikes(platform: Platform) -> Iterator[Concern]:
    if count := platform.spikes.filter(state=Spike.State.OPEN).count():
        heading, url = f"{count:,} spike{pluralize(count)} to review", reverse("spikes", args=[platform.pk])
        yield Concern("warning", heading, ["Unusual use counts until you decide otherwise."], "See the spikes", url)


def _presets(platform: Platform) -> Iterator[Concern]:
    for name in outdated_presets(platform.url_rules):
        heading, url = f"The preset for {PRESETS[name].label} was corrected", reverse("rules", args=[platform.pk])
        details = ["This platform has its earlier URL rules, which miscount some lines."]
        yield Concern("warning", heading, details, "See the correction", url)


def _other_platforms(platform: Platform) -> Iterator[Concern]:
    for standing in map(Standing, platform.other_platforms.exclude(schedule=None)):
        if standing.problems and not (standing.latest and standing.latest.is_running):
            other, url = standing.other, reverse("other-platform", args=[platform.pk, standing.other.pk])
            heading = f"The harvest of {other} failed" if standing.failure else f"Reports of {other} are late"
            yield Concern("warning", heading, standing.problems, "See the platform", url)


@require_POST
def sharing(request: PageRequest, platform: Platform) -> HttpResponse:
    with changes.change(platform, "Changed who sees global usage"):
        SharingForm(request.POST, instance=platform).save(commit=False).save(update_fields=SharingForm.Meta.fields)
    messages.success(request, "Saved who may see global usage.")
    return redirect("overview", platform.pk)
