"""Choose a report, shape it, see its first rows and download it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django_htmx.http import replace_url

from reports import formats
from reports.building import estimate
from reports.building.report import QUICK_ROWS
from reports.core.errors import UserError
from reports.counter import columns as col
from reports.counter.explanations import METRICS
from reports.counter.releases import RELEASES
from reports.formats.responses import report_response
from reports.portal import exports
from reports.portal.cells import cells
from reports.portal.choices import DATES, FORMATS, MonthsForm, ReportForm
from reports.portal.pages import unpublished
from reports.sushi import links
from reports.usage.access import PageRequest, Scope, shares_world
from reports.usage.parameters import PeriodQuery
from reports.usage.periods import Period

# What describes a row at length. The preview folds these away, so that its figures are in sight.
DESCRIPTIVE = {*col.PUBLISHER, *col.IDENTIFIERS, *col.PARENT, *col.COMPONENT} - {"Parent_Title", "Component_Title"}


def choose(request: PageRequest, scope: Scope) -> HttpResponse:
    query, asked = request.GET.copy(), PeriodQuery.read(request.GET)
    if asked["from"] or asked["to"]:  # The menu brings the months of the usage pages.
        period = Period.nearest(scope.platform, asked["from"], asked["to"])
        for name, month in zip(DATES, (period.first, period.last), strict=True):
            query.setdefault(name, f"{month:%Y-%m}")
    form = MonthsForm(scope, query)
    if not form.available:
        return unpublished(request, "Report builder")
    release = form.standard
    views = [each for each in release.reports.values() if each.is_view]
    usual = release.for_hosts(scope.platform.host_types)
    context = {
        "form": form,
        "formats": FORMATS,
        "is_ai_only": Period.of(scope.platform).is_ai_only,
        "views": [each for each in views if each in usual],
        "other_views": [each for each in views if each not in usual],
        "reports": [each for each in release.reports.values() if not each.is_view],
    }
    return render(request, "portal/choose.html", context)


def report_form(scope: Scope, report: str, query: Any) -> ReportForm:
    if not RELEASES["5.1"].find(report):
        raise Http404
    return ReportForm(scope, report, query)


def shape(request: PageRequest, scope: Scope, report: str) -> HttpResponse:
    if "to_release" in request.GET:
        return _switch_release(request, scope, report)
    form = report_form(scope, report, request.GET)
    if not form.available:
        return unpublished(request, form.definition.name)
    context: dict[str, Any] = {"form": form, "report": form.definition, "formats": FORMATS}
    try:
        context |= _result(scope, form)
    except UserError as error:
        context["problem"] = error
    response = render(request, "portal/shape.html", context)
    return replace_url(response, f"{request.path}?{form.query()}") if request.htmx and form.is_valid() else response


def _switch_release(request: PageRequest, scope: Scope, report: str) -> HttpResponse:
    shown = report_form(scope, report, request.GET)
    other = report_form(scope, report, QueryDict(urlencode({"release": request.GET["to_release"]})))
    query, lost = other.taken_from(shown)
    if lost:
        messages.warning(
            request, f"Release {other.standard.number} lacks these, so they are left out: {'; '.join(lost)}."
        )
    return redirect(f"{request.path}?{query.urlencode()}")


def _result(scope: Scope, form: ReportForm) -> dict[str, Any]:
    asked, parameters = form.request(), form.parameters()
    preview = formats.preview(asked)
    # Harvesters get neither open months, nor The World where the platform withholds it, nor that by institution.
    shared = shares_world(scope.platform, harvester=True) and not asked.shows(*col.INSTITUTION)
    harvestable = scope.institution or scope.partner or shared
    call = {"customer_id": scope.customer_id, **parameters}
    return {
        "preview": preview,
        "rows": cells(scope, asked, parameters, preview),
        "descriptive": DESCRIPTIVE.intersection(preview.headings)
        - ({"Platform"} if asked.definition.master == "PR" else set()),
        "metrics": [(name, METRICS[name]) for name in asked.metrics],
        "call": links.report_url(scope.platform, asked.release.number, asked.definition.id, call)
        if harvestable and scope.user and not asked.preview
        else "",
    }


def download(request: PageRequest, scope: Scope, report: str) -> HttpResponseBase:
    form, format = report_form(scope, report, request.GET), request.GET.get("format", "xlsx")
    if format not in FORMATS:
        raise Http404
    try:
        asked = form.request()
        name = formats.file_name(asked, format)
        if estimate(asked) > QUICK_ROWS:
            export = exports.start(scope, name, reports=[asked.definition.id], query=form.query(), format=format)
            return redirect(scope.url("export", export.pk))
        return report_response(asked, format)
    except UserError as error:
        if form.is_valid():  # Otherwise the page itself says what is wrong.
            messages.error(request, str(error))
        return redirect(f"{scope.url('report', report)}?{request.GET.urlencode()}")
