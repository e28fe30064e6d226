"""The review that waits on a platform: its changes, and the months that they would restate."""

import hashlib
from functools import cached_property

from ingest.models import Log
from ingest.models.review import Change, MonthReview, PlatformChange
from ingest.months import effects, upgrading, waiting
from ingest.review.moves import Move, moves_of
from reports.models import Platform


class Review:
    """A change to institutions concerns all of a provider's platforms, so one decision may hold for several."""

    def __init__(self, platform: Platform) -> None:
        self.platform = platform
        undecided = PlatformChange.objects.filter(
            platform__provider=platform.provider_id, state=PlatformChange.State.WAITING
        )
        links = list(undecided.select_related("change__user", "platform"))
        self.platforms = {platform}
        while True:
            changes = {link.change for link in links if link.platform in self.platforms}
            self.links = [link for link in links if link.change in changes]
            if not (more := {link.platform for link in self.links} - self.platforms):
                break
            self.platforms |= more
        self.changes: list[Change] = sorted(changes, key=lambda change: -change.pk)
        reviews = MonthReview.objects.filter(month__platform__in=self.platforms).exclude(version=None)
        self.months = list(reviews.select_related("month__platform").order_by("month__start", "pk"))

    def __bool__(self) -> bool:
        return bool(self.changes or self.months)

    @property
    def is_shared(self) -> bool:
        return len(self.platforms) > 1

    @cached_property
    def is_being_counted(self) -> bool:
        asked_at = self.changes[0].created_at if self.changes else None
        return any(waiting.is_being_counted(each, asked_at) for each in self.platforms)

    @property
    def is_ready(self) -> bool:
        """To be approved."""
        return bool(self.months) and not self.is_being_counted

    @property
    def fingerprint(self) -> str:
        """Of all that approving would do."""
        return _hash([change.pk for change in self.changes], [(each.pk, each.digest) for each in self.months])

    @property
    def subject(self) -> str:
        """The fingerprint of what rejecting would take back. Late logs may come meanwhile, since they stay."""
        return _hash([change.pk for change in self.changes]) if self.changes else self.fingerprint

    @cached_property
    def moves(self) -> list[Move]:
        return moves_of([(each.month, effects.stored(each.effect)) for each in self.months])

    @cached_property
    def late_logs(self) -> list[Log]:
        return sorted({log for each in self.months for log in waiting.late_logs(each)}, key=lambda log: log.pk)

    def causes(self) -> list[str]:
        """Sentences, for a terminal or a message."""
        return [f"{change.what}, {change.by}." for change in self.changes] + self.other_causes()

    def other_causes(self) -> list[str]:
        """What else is in the new figures, besides the changes that wait."""
        made = {link.change for each in self.months for link in waiting.changes_since(each)} - set(self.changes)
        found = [f"{change.what}, {change.by}." for change in sorted(made, key=lambda change: change.pk)]
        if logs := self.late_logs:
            more = f" and {len(logs) - 3:,} more" if len(logs) > 3 else ""
            found.append(f"Late logs: {', '.join(log.name for log in logs[:3])}{more}.")
        if upgraded := [str(each.month) for each in self.months if each.method != upgrading.method()]:
            found.append(
                f"An earlier release of Counterweb counted {', '.join(upgraded)}. "
                "This one reads and counts some lines differently."
            )
        if any(each.doubt == MonthReview.Doubt.REJECTED for each in self.months):
            found.append("A fresh count still differs from the published figures, after an earlier rejection.")
        return found


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
