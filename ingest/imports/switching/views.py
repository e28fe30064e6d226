import datetime as dt
from itertools import groupby
from typing import Any
from urllib.parse import quote, urlencode

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from ingest import changes
from ingest.imports.comparing.figures import comparable_months
from ingest.imports.history import required_months
from ingest.imports.switching.forms import HarvesterForm, PlanForm
from ingest.imports.switching.grid import LABELS, Grid
from ingest.models.harvesting import Switch
from reports.core.periods import spans_of_months
from reports.core.web.paging import page_of
from reports.counter.releases import RELEASES
from reports.models import Credential, Platform
from reports.models.harvests import Harvest
from reports.sushi.links import base_url
from reports.usage.access import PageRequest
from reports.usage.parameters import choice

COUNTER_CONTACT = "code@countermetrics.org"  # Section 13.1 names it.
_MOST_LIBRARIES = 500


def guide(request: PageRequest, platform: Platform) -> HttpResponse:
    return _render(request, platform)


def _switch(platform: Platform) -> Switch:
    return Switch.objects.filter(platform=platform).first() or Switch(platform=platform)


def _render(request: PageRequest, platform: Platform, **bound: Any) -> HttpResponse:
    platform, switch = Platform.objects.get(pk=platform.pk), _switch(platform)  # A refused form has written on it.
    release, show = choice(request.GET, "release", list(RELEASES)), choice(request.GET, "show", ["gaps", "all"])
    grid = Grid(platform, release, required_months(platform))
    with_gaps = [row for row in grid.rows if row.gaps]
    institutions = platform.provider.institutions.filter(merged_into=None, ended_on=None)
    has_credential = Exists(Credential.objects.active().filter(institution=OuterRef("pk")))
    context = {
        "switch": switch,
        "plan_form": PlanForm(instance=switch),
        "letter": _letter(platform, switch.month),
        "contact": COUNTER_CONTACT,
        "institutions": institutions.count(),
        "without_credential": institutions.exclude(has_credential).count(),
        "release": release,
        "releases": list(RELEASES),
        "grid": grid,
        "years": [(year, len(list(months))) for year, months in groupby(start.year for start in grid.months)],
        "labels": LABELS,
        "with_gaps": len(with_gaps),
        "shows_all": show == "all" or not with_gaps,
        "page": page_of(request, with_gaps if with_gaps and show == "gaps" else grid.rows, 25),
        "comparable": spans_of_months(month.start for month in comparable_months(platform)),
        "harvester_form": HarvesterForm(instance=platform),
        "host_names": platform.provider.host_names.all(),
        "first_own": platform.months.published_from_logs().filter(start__gte=switch.month or dt.date.min).first(),
        "still_imported": spans_of_months(
            platform.months.imported().filter(start__gte=switch.month or dt.date.max).values_list("start", flat=True)
        ),
        **_harvesters(platform, institutions),
    }
    return render(request, "switching/guide.html", context | bound)


def _letter(platform: Platform, month: dt.date | None) -> str:
    context = {"platform": platform, "month": month, "base_url": base_url(platform)}
    fields = {
        "subject": f"{platform.name} moves to a new reporting service",
        "body": render_to_string("switching/letter.txt", context).strip().replace("\n", "\r\n"),
    }
    return f"mailto:{COUNTER_CONTACT}?{urlencode(fields, quote_via=quote)}"


def _harvesters(platform: Platform, institutions: Any) -> dict[str, Any]:
    """Those whose calls fail come first, since their settings need mending."""
    calls = Harvest.objects.filter(Q(platform=platform) | Q(platform=None), institution=OuterRef("pk"))
    reports = calls.filter(platform=platform, status=200, resource__in=RELEASES["5.1"].reports)
    waiting = institutions.exclude(Exists(reports)).annotate(last_status=Subquery(calls.values("status")[:1]))
    listed = sorted(waiting, key=lambda each: (each.last_status or 200) == 200)
    return {
        "harvested": institutions.count() - len(listed),
        "waiting": len(listed),
        "not_yet": listed[:_MOST_LIBRARIES],
    }


def _posted(request: PageRequest) -> Any:
    """The page that shows a refused form has its own URL, and its links lead back there."""
    return request.POST if request.method == "POST" else None


def save_plan(request: PageRequest, platform: Platform) -> HttpResponse:
    form = PlanForm(_posted(request), instance=_switch(platform))
    if not form.is_valid():
        return _render(request, platform, plan_form=form)
    form.save()
    messages.success(request, "Saved the dates.")
    return redirect("switch-guide", platform.pk)


def save_harvester_settings(request: PageRequest, platform: Platform) -> HttpResponse:
    form = HarvesterForm(_posted(request), instance=Platform.objects.get(pk=platform.pk))
    if not form.is_valid():
        return _render(request, platform, harvester_form=form)
    with changes.change(platform, "Changed how harvesters reach the platform"):
        if form.instance.is_default:
            platform.provider.platforms.exclude(pk=platform.pk).update(is_default=False)
        form.instance.save(update_fields=form.Meta.fields)
    messages.success(request, "Saved. Harvesters can use these settings at once.")
    if (platforms := platform.provider.platforms).count() > 1 and not platforms.filter(is_default=True).exists():
        messages.warning(request, "None of your platforms is the default now, so calls that name none are refused.")
    return redirect("switch-guide", platform.pk)


@require_POST
def declare(request: PageRequest, platform: Platform) -> HttpResponse:
    platform.switch_complete = choice(request.POST, "state", ["complete", "open"]) == "complete"
    what = "Declared the switch complete" if platform.switch_complete else "Reopened the switch"
    with changes.change(platform, what):
        platform.save(update_fields=["switch_complete"])
    messages.success(request, f"{what}.")
    return redirect("switch-guide", platform.pk)
