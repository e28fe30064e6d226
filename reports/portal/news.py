"""E-mail about new months and restatements: one message to a person for a whole run of changes."""

import datetime as dt
from itertools import chain, count
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.http import QueryDict
from django.utils import timezone

from reports import formats
from reports.building import build, estimate
from reports.building.report import QUICK_ROWS
from reports.core import mail
from reports.core.errors import UserError
from reports.core.jobs import COUNT, enqueue
from reports.models import Institution, Platform, Restatement, Role, User
from reports.models.portal import News, SavedReport
from reports.portal.choices import DATES, ReportForm
from reports.portal.saved import dated_queries
from reports.usage.access import Scope

# News waits until the platform has been quiet this long, but not for ever.
QUIET, LONGEST_WAIT = dt.timedelta(minutes=2), dt.timedelta(hours=6)
MOST_ATTACHED_BYTES = 7_000_000  # Encoded, this stays under the 10 MB that many mail servers allow.
Attachment = tuple[str, bytes, str]


def release_news() -> None:
    for platform in Platform.objects.filter(pk__in=News.objects.values("month__platform")):
        with transaction.atomic():
            news = list(News.objects.filter(month__platform=platform).order_by("id").select_for_update(of=["self"]))
            if news and _is_due(platform, news):
                _queue_messages(platform, news)


def _is_due(platform: Platform, news: list[News]) -> bool:
    now = timezone.now()
    quiet = abs(now - news[-1].created_at) >= QUIET and not platform.jobs.filter(queue=COUNT).unfinished().exists()
    return quiet or now - news[0].created_at >= LONGEST_WAIT


def _queue_messages(platform: Platform, news: list[News]) -> None:
    News.objects.filter(pk__in=[each.pk for each in news]).delete()
    months = [each.month_id for each in news if not each.restatement_id]
    restatements = [each.restatement_id for each in news if each.restatement_id]
    readers = Role.objects.filter(Q(institution__provider=platform.provider_id) | Q(partner__platform=platform))
    subscribers = platform.saved_reports.filter(by_email=True).values("user")
    for user in User.objects.filter(Q(pk__in=readers.values("user")) | Q(pk__in=subscribers), is_active=True):
        enqueue("news-mail", platform, user, months=months, restatements=restatements)


def send(user: User, platform: Platform, months: list[int], restatements: list[int]) -> None:
    """Access and wishes are read now, not when the news was made."""
    if not user.is_active:
        return
    own = list(user.own_institutions().filter(provider=platform.provider_id))
    scopes = [Scope(platform, each) for each in own]
    scopes += [Scope(platform, None, partner=each) for each in user.own_partners().filter(platform=platform)]
    starts = list(platform.months.published().filter(pk__in=months).values_list("start", flat=True))
    changes = _changes(user, own, restatements) if user.restatement_alerts else []
    reports, attachments = _saved_reports(user, platform, starts) if starts else ([], [])
    if not (reports or (scopes and user.month_alerts)):
        starts = []
    # A month that is already published again needs no warning against its figures.
    taken_back = [each for each in changes if each[0].kind == each[0].Kind.UNPUBLISHED and each[0].month.unpublished_at]
    changes = [each for each in changes if each not in taken_back and not each[0].month.unpublished_at]
    if not (starts or changes or taken_back):
        return
    if taken_back:
        gone = sorted({each.month.start for each, _ in taken_back})
        subject = f"usage for {f'{len(gone)} months' if gone[1:] else format(gone[0], '%B %Y')} was taken back"
    elif len(starts) > 1:
        subject = f"usage for {len(starts)} months is ready"
    else:
        subject = f"usage for {starts[0]:%B %Y} is ready" if starts else "your usage figures were restated"
    places = [(scope.name, scope.url("dashboard")) for scope in scopes]
    context = {"platform": platform, "starts": starts, "changes": changes, "reports": reports, "places": places}
    message = mail.message(user.email, f"{platform}: {subject}", "news", taken_back=taken_back, **context)
    for attachment in attachments:
        message.attach(*attachment)
    message.send()


def _changes(user: User, own: list[Institution], restatements: list[int]) -> list[tuple[Restatement, list[str]]]:
    """Each restatement with the names of the institutions that it changed, of those that the user looks after."""
    theirs = {*own, *(member for each in own for member in each.members() & user.readable_institutions())}
    found = Restatement.objects.filter(pk__in=restatements).select_related("month").prefetch_related("institutions")
    named = [(each, [one.name for one in each.institutions.all() if one in theirs]) for each in found]
    return sorted((pair for pair in named if pair[1]), key=lambda pair: pair[0].month.start)


def _saved_reports(user: User, platform: Platform, starts: list[dt.date]) -> tuple[list[Any], list[Attachment]]:
    published = list(platform.months.published().values_list("start", flat=True))
    listed, room = [], MOST_ATTACHED_BYTES
    attachments: list[Attachment] = []
    for saved in user.saved_reports.filter(platform=platform, by_email=True).select_related("institution"):
        scope = Scope(platform, saved.institution, user, saved.partner)
        for query in dated_queries(saved, published, starts) if scope.is_readable() else ():
            name = None
            if attachment := _attachment(scope, saved, query, room):
                name = _unused_name(attachment[0], saved, {each[0].lower() for each in attachments})
                attachments.append((name, *attachment[1:]))
                room -= len(attachment[1])
            url = f"{scope.url('report', saved.report.lower())}?{query}"
            months = " to ".join(dict.fromkeys(str(QueryDict(query)[each]) for each in DATES))
            listed.append({"name": saved.name, "whose": scope.name, "months": months, "url": url, "file": name})
    return listed, attachments


def _unused_name(name: str, saved: SavedReport, taken: set[str]) -> str:
    """Reports that differ only in their filters have the same file name, so the saved report's own is added."""
    stem = name.rpartition(".")[0]
    own = (formats.safe_name(saved.name, str(n) if n > 1 else "", extension=saved.format) for n in count(1))
    return next(each for each in chain([name], (f"{stem}_{each}" for each in own)) if each.lower() not in taken)


def _attachment(scope: Scope, saved: SavedReport, query: str, room: int) -> Attachment | None:
    """None where the report is too large, or can no longer be made as it was saved. Its link then says why."""
    try:
        request = ReportForm(scope, saved.report, QueryDict(query)).request()
        if estimate(request) > QUICK_ROWS:
            return None
        content = b"".join(formats.stream(build(request), saved.format))
    except UserError:
        return None
    # Sent as text, a TSV file would have its line ends changed on the way.
    kind = "application/octet-stream" if saved.format == "tsv" else formats.CONTENT_TYPES[saved.format]
    return (formats.file_name(request, saved.format), content, kind) if len(content) <= room else None
