"""Counts with another set-up than today's, and stores nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from ingest import duck
from ingest.changes import recording
from ingest.changes.sandbox import is_open, sandbox
from ingest.events import FORMAT_VERSION
from ingest.models import PartDay
from ingest.months import effects, fresh_count, waiting
from ingest.months.moves import Move, moves_of, names_of
from ingest.months.recounting import recount
from ingest.review.pending import Review
from ingest.review.undoing import take_back
from reports.core import files_in_use, jobs, storage
from reports.core.periods import last_day
from reports.models import Job, Month, Platform

Progress = Callable[[float, str], None]


def effect_of(write: Callable[[], object], provider: int, progress: Progress) -> list[Move] | None:
    """`write` makes the change, and runs on copies of the tables. None if no month is published."""
    platforms = Platform.objects.filter(provider=provider)
    published = Month.objects.filter(platform__in=platforms, state=Month.State.PUBLISHED).select_related("version")
    months = list(published.select_related("platform"))
    if not months:
        return None
    with files_in_use.lease(), storage.scratch() as folder:
        with sandbox():
            before = {each.pk: recording.revisions(each) for each in platforms.all()}
            write()
            _read_logs()
            after = {each.pk: recording.revisions(each) for each in platforms.all()}
            months = [m for m in months if before[m.platform_id].get(str(m)) != after[m.platform_id].get(str(m))]
            counts = []
            for number, month in enumerate(months):
                progress(number / len(months), f"Counting {month} as it would be")
                counts.append(_count_as_recount(month, folder))
            names = names_of(provider)
        return moves_of(
            [(month, _effect(month, folder, each)) for month, each in zip(months, counts, strict=True)], names
        )


@contextmanager
def as_published(platform: Platform) -> Iterator[None]:
    """While a review waits, the block sees the set-up and the logs that the published figures were counted from."""
    if not (review := Review(platform)):
        yield
        return
    unpublished = {link.change for each in review.months for link in waiting.changes_since(each)} | {*review.changes}
    with sandbox():
        for change in sorted(unpublished, key=lambda change: -change.pk):
            if change.alters_set_up:
                take_back(change)
        _read_logs()
        for each in review.months:
            days = PartDay.objects.filter(day__range=(each.month.start, last_day(each.month.start)))
            days.filter(part__log__platform=each.month.platform, part__log__gt=each.last_log).delete()
        yield


def recounted(month: Month, folder: Path) -> list[Path]:
    """As `fresh_count.count`, but the logs that an earlier release read are read again, as a recount would."""
    with sandbox() if _has_old_events(month) else nullcontext():
        return _count_as_recount(month, folder)


def _count_as_recount(month: Month, folder: Path) -> list[Path]:
    if _has_old_events(month):
        recount(month.platform, month.start, month.start)
        _read_logs()
    return fresh_count.count(month, folder)


def _has_old_events(month: Month) -> bool:
    days = PartDay.objects.filter(part__log__platform=month.platform, day__range=(month.start, last_day(month.start)))
    return days.filter(part__format_version__lt=FORMAT_VERSION).exists()


def _read_logs() -> None:
    assert is_open()  # So the only jobs are the sandbox's own.
    for job in Job.objects.filter(kind__in=("read_log", "read_logs"), state=Job.State.WAITING):
        jobs.run_job(job.pk)


def _effect(month: Month, folder: Path, counts: list[Path]) -> effects.Effect:
    with duck.connect(folder) as db:
        return effects.of(month, fresh_count.difference(db, folder, month.version, counts))[0] if counts else []
