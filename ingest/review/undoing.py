"""Takes a change back: its rows, its logs, and the counts that were made with it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, transaction
from django.db.models import F

from ingest import changes
from ingest.changes import recording, reverting
from ingest.counting import staleness
from ingest.intake.logs import withdraw
from ingest.models import Log
from ingest.models.review import Change, PlatformChange
from ingest.models.setup import SetupRevision
from ingest.months import waiting
from ingest.months.database_types import earlier_types_keeping
from ingest.months.recounting import read_again
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Database, Month, Platform, User

_REASON = "An earlier change to the set-up was taken back."
_SHAPE_READING = {"timezone", "log_fields"}
_IN_THE_COUNT = (Log.State.WAITING, Log.State.READ, Log.State.COUNTED)


def latest(platform: Platform) -> Change | None:
    """The newest change of set-up that stands. Once it is undone, the one before it is the latest."""
    made = Change.objects.filter(on_platforms__platform=platform, reverted=False, undoes=None, alters_set_up=True)
    return made.first()


def obstacle(change: Change, platform: Platform, user: User | None) -> str:
    """Why it cannot be undone now, if so."""
    links = list(change.on_platforms.select_related("platform"))
    if not change.can_be_undone:
        return "It made the platform, or is too old to be undone."
    if any(waiting.changes(link.platform).exists() for link in links):
        return "A change waits for review. Approve or reject that first."
    if user and not user.is_staff and change.via == Change.Via.ADMIN:
        return "Only staff undo what was changed in the admin."
    for link in links:
        if closed := [month for month in _counted_since(link) if month.state == Month.State.CLOSED]:
            return f"{closed[0]} was counted with it and is closed."
    return ""


def undo(platform: Platform, pk: int, user: User | None) -> Change:
    """It is a change itself, and so waits for review if it moves published figures."""
    shared = PlatformChange.objects.filter(change=pk).exclude(platform__provider=platform.provider_id).exists()
    with changes.change(None if shared else platform) as record:
        change = latest(platform)
        if not change or change.pk != pk:
            raise UserError("That is not the latest change, or is already undone. Nothing was changed.")
        if cause := obstacle(change, platform, user):
            raise UserError(f"It cannot be undone. {cause}")
        record.what, record.undoes = f"Undid “{change}”", change
        record.save()
        with _keeping_types(change):
            take_back(change, record)
    return record


@contextmanager
def _keeping_types(change: Change) -> Iterator[None]:
    """Reports read host types and databases' types as they are written, and months may have been published since."""
    platforms = Platform.objects.filter(changes__change=change)
    Month.objects.filter(platform__in=platforms).keep_host_types()
    databases = Database.objects.filter(platform__in=platforms)
    before = {each.pk: each for each in databases.all()}
    yield
    for each in databases.all():
        earlier = before.get(each.pk, each)
        if (each.data_type, each.earlier_types) != (earlier.data_type, earlier.earlier_types):
            published = set(each.platform.months.published_from_logs().values_list("start", flat=True))
            databases.filter(pk=each.pk).update(earlier_types=earlier_types_keeping(published, earlier, each))


def take_back(change: Change, undo: Change | None = None) -> bool:
    """Returns whether a later change had built on it."""
    links = list(change.on_platforms.all())
    concerned = [link.platform_id for link in links]
    later = Change.objects.filter(on_platforms__platform__in=concerned, pk__gt=change.pk, reverted=False, undoes=None)
    change.removals.all().delete()
    try:
        with transaction.atomic():
            outcome = reverting.put_back(change, list(later.distinct()), undo)
    except IntegrityError:
        raise UserError(
            f"“{change}” cannot be put back, since a later change took one of its ids. Change that first."
        ) from None
    change.reverted = True
    change.save(update_fields=["reverted"])
    Change.objects.filter(pk=change.undoes_id or 0).update(reverted=False)
    # A load that is being planned starts again.
    SetupRevision.objects.filter(provider__platforms__in=concerned).update(number=F("number") + 1)
    for link in links:
        _mark(link)
        _restore_logs(link, outcome)
    return outcome.overlapped


def _counted_since(link: PlatformChange) -> list[Month]:
    now = recording.revisions(link.platform)
    return [month for month in link.platform.months.all() if now.get(str(month)) != link.revisions.get(str(month))]


def _mark(link: PlatformChange) -> None:
    for month in _counted_since(link):
        staleness.mark_period(link.platform, _REASON, month.start, last_day(month.start))
        if link.state == PlatformChange.State.REJECTED:  # Libraries never saw it, so no reason may speak of it.
            given = link.reasons.get(str(month), [])
            others = [reason for reason in month.pending_reasons if reason not in given]
            Month.objects.filter(pk=month.pk).update(pending_reasons=others)


def _restore_logs(link: PlatformChange, outcome: reverting.Outcome) -> None:
    logs = link.platform.logs.exclude(state=Log.State.DELETED)
    reason = "" if link.state == PlatformChange.State.REJECTED else _REASON
    concerned = logs.filter(pk__in=outcome.logs)
    if outcome.columns & _SHAPE_READING:
        concerned |= logs.filter(state__in=_IN_THE_COUNT)
    for log in concerned:
        if (outcome.logs.get(log.pk) or log.state) in _IN_THE_COUNT:
            read_again(log, reason)
        elif log.state in _IN_THE_COUNT:
            withdraw(log)
