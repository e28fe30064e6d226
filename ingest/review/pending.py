"""The review that waits on a platform: its changes, and the months that they would restate."""

import datetime as dt
import hashlib
from functools import cached_property

from ingest.imports.storing import differences
from ingest.models import Log
from ingest.models.review import Change, MonthReview, PlatformChange
from ingest.months import effects, upgrading, waiting
from ingest.months.moves import Move, moves_of
from reports.models import Month, Platform
from reports.models.imports import ImportedReport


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
        self.imports = list(platform.imports.filter(state=ImportedReport.State.WAITING).order_by("pk"))

    def __bool__(self) -> bool:
        return bool(self.changes or self.months or self.imports)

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
        return bool(self.months or self.imports) and not self.is_being_counted

    @property
    def fingerprint(self) -> str:
        """Of all that approving would do."""
        months = [(each.pk, each.digest) for each in self.months]
        imports = [[each.pk for each in self.imports], self.import_effects] if self.imports else []
        return _hash([change.pk for change in self.changes], months, *imports)

    @property
    def subject(self) -> str:
        """The fingerprint of what rejecting would take back. Late logs may come meanwhile, since they stay."""
        return _hash([change.pk for change in self.changes]) if self.changes else self.fingerprint

    @cached_property
    def moves(self) -> list[Move]:
        counted = [(each.month, effects.stored(each.effect)) for each in self.months]
        return moves_of([*counted, *((month, self.import_effects[month.start]) for month in self._imported_months)])

    @cached_property
    def import_effects(self) -> dict[dt.date, effects.Effect]:
        return differences.of_waiting(self.platform, [each.pk for each in self.imports]) if self.imports else {}

    @property
    def _imported_months(self) -> list[Month]:
        return list(self.platform.months.filter(start__in=self.import_effects)) if self.imports else []

    @property
    def all_months(self) -> list[MonthReview]:
        """With the imported ones."""
        return [*self.months, *waiting.imported_months(self.platform)]

    @property
    def month_names(self) -> list[str]:
        return sorted({*(str(each.month) for each in self.months), *map(str, self._imported_months)})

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
        if imports := self.imports:
            more = f" and {len(imports) - 3:,} more" if len(imports) > 3 else ""
            found.append(f"Reports that replace imported ones: {', '.join(map(str, imports[:3]))}{more}.")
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
