"""Dated values: how a new Access_Type, range or membership joins the earlier ones."""

import datetime as dt
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

ALWAYS, NEVER = dt.date.min, dt.date.max


@dataclass(frozen=True)
class When:
    """The day from which new values hold. Stored values that changed on a day in `moved` go back to it too."""

    since: dt.date = ALWAYS
    moved: frozenset[dt.date] = frozenset()


class Change(NamedTuple):
    """A row of AccessChange."""

    date: dt.date
    access_type: str
    explicit: bool = False


class Access(NamedTuple):
    """What an item, a title or the platform states, at all times."""

    stated: str
    changes: tuple[Change, ...] = ()

    def on(self, day: dt.date) -> str:
        return next((change.access_type for change in reversed(self.changes) if change.date <= day), self.stated)

    def restated(self, value: str, when: When) -> "Access":
        later = [change for change in self.changes if change.date > when.since and not change.explicit]
        if value == self.stated and not (later and later[-1].date in when.moved):
            return self
        kept = [change for change in self.changes if change.explicit or change.date < when.since]
        if when.since == ALWAYS:
            return Access(value, tuple(kept))
        if not kept or kept[0].date != ALWAYS:
            kept.insert(0, Change(ALWAYS, self.stated))
        if Access(value, tuple(kept)).on(when.since) != value:
            kept.append(Change(when.since, value))
        return Access(value, _in_order(kept) if kept != [Change(ALWAYS, value)] else ())

    def with_change(self, day: dt.date, value: str) -> "Access":
        change = Change(day, value, explicit=True)
        if change in self.changes:
            return self
        return Access(self.stated, _in_order([*(each for each in self.changes if each.date != day), change]))

    def updated(self, value: str | None, licences: Mapping[dt.date, str] | None, when: When) -> "Access":
        """With what a record states: its Access_Type, if any, and the later ones that its licences give."""
        access = self
        # What held before a licence began is no news once it has begun.
        if value is not None and not any(day <= when.since for day in licences or ()):
            access = access.restated(value, when)
        for day, licensed in (licences or {}).items():
            access = access.with_change(day, licensed)
        return access

    def moved(self, old_title: "Access", new_title: "Access", platform: "Access", since: dt.date) -> "Access":
        """For an item that changes its title: before `since` it keeps what it had from the old one."""
        levels = (self, old_title, new_title, platform)
        days = sorted({ALWAYS, *(change.date for level in levels for change in level.changes)})
        days = [day for day in days if day < since]

        def under(title: Access, day: dt.date) -> str:
            return self.on(day) or title.on(day) or platform.on(day)

        if all(under(old_title, day) == under(new_title, day) for day in days):
            return self
        explicit = {change.date for change in self.changes if change.explicit}
        past = [Change(day, under(old_title, day), day in explicit) for day in days]
        future = [change for change in self.changes if change.date >= since]
        return Access(self.stated, (*past, Change(since, self.on(since)), *future))


def _in_order(changes: Sequence[Change]) -> tuple[Change, ...]:
    return tuple(sorted(changes, key=lambda change: change.date))


class Period(NamedTuple):
    """A range or membership that holds from `start` up to, but not on, `end`."""

    value: Any
    start: dt.date = ALWAYS
    end: dt.date = NEVER


def restate_periods(periods: frozenset[Period], wanted: Collection[Hashable], when: When) -> frozenset[Period]:
    """End what is not wanted, and begin what is new, on the day that `when` names."""
    current = {period.value for period in periods if period.end == NEVER}
    ending = current | {period.value for period in periods if period.end in when.moved}
    settled = {period.value for period in periods if period.end == NEVER and period.start not in when.moved}
    beginning = set(wanted) - settled
    result, starts = set(), dict.fromkeys(beginning, when.since)
    for period in periods:
        if period.value in beginning and period.end >= when.since:
            starts[period.value] = min(starts[period.value], period.start)
        elif period.value in wanted or period.value not in ending:
            result.add(period)
        elif period.start < when.since:
            result.add(period._replace(end=min(period.end, when.since)))
    return frozenset(result | {Period(value, start) for value, start in starts.items()})


def first_difference(old: frozenset[Period], new: frozenset[Period]) -> dt.date:
    """The first day on which the two differ, or NEVER."""
    differing = old ^ new
    for day in sorted({day for period in differing for day in (period.start, period.end)}):
        before, after = ({p.value for p in side & differing if p.start <= day < p.end} for side in (old, new))
        if before != after:
            return day
    return NEVER
