"""Makes one change of all that a block writes, and decides where it must wait for review."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.db import connection, transaction
from django.db.models import Max, QuerySet, Sum
from django.db.models.functions import TruncMonth

from ingest.changes import authors, describing, journal, removing, sandbox, tables, triggers
from ingest.changes.triggers import ADDED
from ingest.counting import staleness
from ingest.models import AgentPattern, Log
from ingest.models.review import Change, PlatformChange
from reports.core import jobs
from reports.models import Platform
from reports.models.institutions import FrozenConsortia
from reports.usage.breakdown import consortium_links

_LISTS_REASON = "The lists of robots and automated tools were updated."
_open: ContextVar[Change | None] = ContextVar("open_change", default=None)
_waits: ContextVar[list[Change] | None] = ContextVar("waiting_changes", default=None)


@contextmanager
def change(platform: Platform | None, what: str = "") -> Iterator[Change]:
    """A transaction whose writes to the set-up are reviewed, listed in the history and can be undone.

    Mark the days to be counted again inside it. `platform` may be unsaved, and None is for a change to any platform.
    A block inside another is part of that one. A block that changes nothing leaves no record.
    """
    outer = _open.get()
    if outer or sandbox.is_open():
        record = outer or Change()
        record.what = record.what or what
        with transaction.atomic():
            yield record
        return
    author = authors.current()
    record = Change(user=author.user, via=author.via, what=what)
    token = _open.set(record)
    try:
        with transaction.atomic():
            platforms = lock(_within_reach(platform))
            before = {each.pk: _Months.of(each) for each in platforms}
            consortia = {provider: consortium_links(provider) for provider in {each.provider_id for each in platforms}}
            record.newest_entries = {
                model._meta.db_table: model.objects.aggregate(id=Max("pk"))["id"] or 0 for model in tables.CATALOG
            }
            with triggers.noting():
                yield record
            if not connection.needs_rollback:
                for each in _record(record, platform, before):
                    FrozenConsortia.objects.get_or_create(
                        platform=each, defaults={"links": consortia[each.provider_id]}
                    )
    finally:
        _open.reset(token)


@contextmanager
def unrecorded() -> Iterator[None]:
    """A transaction for writes that are nobody's change, such as those that put a rejected one back."""
    token = _open.set(_open.get() or Change())
    try:
        with transaction.atomic():
            yield
    finally:
        _open.reset(token)


@contextmanager
def noting_waits() -> Iterator[list[Change]]:
    """Collects the changes made in the block that wait for review."""
    waiting: list[Change] = []
    token = _waits.set(waiting)
    try:
        yield waiting
    finally:
        _waits.reset(token)


def lock(platforms: QuerySet[Platform]) -> list[Platform]:
    """As `staleness.lock`, and always in the same order."""
    return list(platforms.order_by("pk").select_for_update(no_key=True))


def revisions(platform: Platform) -> dict[str, int]:
    """A month's sum grows whenever one of its days is to be counted again."""
    sums = platform.days.order_by().values_list(TruncMonth("date")).annotate(Sum("revision"))
    return {f"{start:%Y-%m}": total for start, total in sums}


@dataclass
class _Months:
    revisions: dict[str, int]
    reasons: dict[str, list[str]]

    @classmethod
    def of(cls, platform: Platform) -> "_Months":
        return cls(revisions(platform), {str(month): month.pending_reasons for month in platform.months.all()})

    def marked_since(self, before: "_Months") -> dict[str, list[str]]:
        return {
            month: [reason for reason in self.reasons.get(month, []) if reason not in before.reasons.get(month, [])]
            for month, total in self.revisions.items()
            if total != before.revisions.get(month)
        }


def _within_reach(platform: Platform | None) -> QuerySet[Platform]:
    return Platform.objects.filter(provider=platform.provider.pk or 0) if platform else Platform.objects.all()


def _record(record: Change, platform: Platform | None, before: dict[int, _Months]) -> list[Platform]:
    """Returns the platforms on which it waits."""
    record.save()
    changed = [model for model in journal.store(record) if model in tables.SET_UP]
    triggers.forget()
    platforms = list(_within_reach(platform))
    for each in platforms if AgentPattern in changed else ():
        staleness.mark_period(each, _LISTS_REASON)
    concerned = _concerned(record, platform, platforms, changed)
    links = []
    for each in platforms:
        earlier = before.get(each.pk, _Months({}, {}))
        marked = _Months.of(each).marked_since(earlier)
        if marked or each.pk in concerned:
            links.append(PlatformChange(change=record, platform=each, revisions=earlier.revisions, reasons=marked))
            links[-1].reads_logs = Log in changed and each.logs.filter(state=Log.State.WAITING).exists()
    if not links:
        record.delete()
        return []
    record.details = describing.details(record)
    record.what = record.what or (f"Changed {_nouns(changed)}" if changed else "Counted months again")
    record.alters_set_up, record.can_be_undone = _has_set_up(record, changed), len(platforms) == len(before)
    record.save()
    for link in links:
        if link.platform.reported_entries.exists():  # They may find other entries of the catalog now.
            jobs.enqueue("match_imports", link.platform)
    waits_on = _hold(record, links)
    PlatformChange.objects.bulk_create(links)
    if record.undoes and not waits_on:
        removing.carry_out(record)
    return waits_on


def _concerned(
    record: Change, platform: Platform | None, platforms: list[Platform], changed: list[tables.Table]
) -> set[int]:
    if record.undoes:
        return set(record.undoes.on_platforms.values_list("platform", flat=True))
    if not changed:
        return set()
    if AgentPattern in changed or (platform and set(changed) & set(tables.OF_PROVIDER)):
        return {each.pk for each in platforms}
    if platform:
        return {platform.pk}
    found: set[int] = set()
    for model, entries in journal.pieces([record]):
        if lookup := tables.SET_UP.get(model):
            found.update(model._base_manager.filter(pk__in=[pk for _, pk, _ in entries]).values_list(lookup, flat=True))
    return found


def _has_set_up(record: Change, changed: list[tables.Table]) -> bool:
    """That counted logs are merely read again is nothing that could be put back."""
    read_again = [{"state": [state, Log.State.WAITING]} for state in (Log.State.COUNTED, Log.State.READ)]
    logs = (entry for _, entries in journal.pieces([record], Log) for entry in entries)
    return bool(record.undoes or set(changed) - {Log}) or any(
        kind != ADDED and pairs not in read_again for kind, _, pairs in logs
    )


def _hold(record: Change, links: list[PlatformChange]) -> list[Platform]:
    """If it may move published figures on one platform, it waits on all: any of them could carry it to libraries."""
    asked = [link for link in links if authors.current().needs_review or link.platform.review_restatements]
    if not any(map(_reaches_published, asked)):
        return []
    for link in asked:
        link.state = PlatformChange.State.WAITING
        jobs.enqueue("settle", link.platform)
    if (waiting := _waits.get()) is not None:
        waiting.append(record)
    return [link.platform for link in asked]


def _reaches_published(link: PlatformChange) -> bool:
    published = set(map(str, link.platform.months.published_from_logs()))
    return bool(published) and (link.reads_logs or not published.isdisjoint(link.reasons))


def _nouns(models: Iterable[tables.Table]) -> str:
    nouns = {Platform: "the platform's settings", AgentPattern: "the lists of user agents"}
    return ", ".join(nouns.get(model) or str(model._meta.verbose_name_plural) for model in models)
