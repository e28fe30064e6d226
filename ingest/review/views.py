"""The pages Review and History, and a restatement's own."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.models.review import MonthReview, PlatformChange, RestatementEffect
from ingest.months import effects, moves
from ingest.months.settling import counting_jobs
from ingest.review import deciding, undoing
from ingest.review.pending import Review
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.formats.sheets import FORMATS, Sheet
from reports.models import Job, Month, Platform, Restatement
from reports.usage import parameters
from reports.usage.access import PageRequest


def review_page(request: PageRequest, platform: Platform) -> HttpResponse:
    review, error = Review(platform), ""
    if request.method == "POST":
        try:
            return _decide(request, platform)
        except deciding.AlreadyDecided:
            messages.info(request, "This review is already decided.")
            return redirect("changes", platform.pk)
        except UserError as refusal:
            review, error = Review(platform), str(refusal)
    elif "format" in request.GET:
        return _download(request, "Waiting restatement", review.moves)
    job = next(filter(None, (counting_jobs(each).first() for each in review.platforms)), None)
    failed = Job.objects.filter(platform__in=review.platforms, state=Job.State.FAILED).order_by("-pk")
    kept = MonthReview.objects.filter(
        month__platform=platform, month__state=Month.State.PUBLISHED, version=None
    ).exclude(digest="")
    context = {
        "review": review,
        "error": error,
        "counting": job if review and not review.is_ready else None,
        "failed": failed.first() if review and not (review.is_ready or job) else None,
        "page": page_of(request, review.moves),
        "to_withdraw": deciding.logs_to_withdraw(review),
        "kept": [each.month for each in kept.select_related("month").order_by("month__start")],
        "longest_reason": deciding.LONGEST_REASON,
    }
    return render(request, "review/review.html", context)


def _decide(request: PageRequest, platform: Platform) -> HttpResponse:
    reason = request.POST.get("reason", "")
    if "reject" in request.POST:
        said = deciding.reject(platform, request.POST.get("subject", ""), reason)
        messages.success(request, " ".join(["Rejected.", *said]))
        return redirect("review" if Review(platform) else "changes", platform.pk)
    restated = deciding.approve(platform, request.POST.get("fingerprint", ""), reason)
    messages.success(request, "Approved. Libraries get the new figures, and those concerned are told.")
    if len(restated) == 1:
        return redirect("restatement", restated[0].month.platform_id, restated[0].pk)
    messages.info(request, deciding.ALERT_COUNTER)
    return redirect("changes", platform.pk)


def history(request: PageRequest, platform: Platform) -> HttpResponse:
    links = platform.changes.select_related("change__user", "decided_by").prefetch_related("restatements__month")
    latest = undoing.latest(platform)
    context = {
        "page": page_of(request, links, 25),
        "latest": latest,
        "obstacle": undoing.obstacle(latest, platform, request.user) if latest else "",
        "counting": counting_jobs(platform).first(),
    }
    return render(request, "review/history.html", context)


@require_POST
def undo(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    get_object_or_404(platform.changes, change=pk)
    try:
        change = undoing.undo(platform, pk, request.user)
    except UserError as error:
        messages.error(request, str(error))
        return redirect("changes", platform.pk)
    messages.success(request, "The set-up is as it was before that change.")
    waits = change.on_platforms.filter(state=PlatformChange.State.WAITING).exists()
    return redirect("review" if waits else "changes", platform.pk)


def restatement_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    restatement = get_object_or_404(Restatement.objects.select_related("month"), month__platform=platform, pk=pk)
    recorded = RestatementEffect.objects.filter(restatement=restatement)
    if request.method == "POST":
        recorded.update(alarming=False)
        return redirect("overview", platform.pk)
    effect = recorded.first()  # Release 1.0 recorded none.
    moved = moves.moves_of([(restatement.month, effects.stored(effect.effect))]) if effect else []
    if "format" in request.GET:
        return _download(request, f"Restatement of {restatement.month}", moved)
    context = {
        "restatement": restatement,
        "effect": effect,
        "page": page_of(request, moved),
        "causes": restatement.changes.select_related("change__user", "decided_by"),
        "advice": deciding.ALERT_COUNTER,
    }
    return render(request, "review/restatement.html", context)


def _download(request: PageRequest, name: str, moved: list[moves.Move]) -> HttpResponse:
    sheet = Sheet(name, {"Report_Name": name}, moves.COLUMNS, moves.rows(moved))
    return sheet.response(parameters.choice(request.GET, "format", FORMATS))
