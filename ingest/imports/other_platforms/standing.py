"""Which of another platform's months have arrived, which are late, and whether its harvest works."""

import datetime as dt
from functools import cached_property

from django.utils import timezone

from ingest.imports.harvesting import running
from ingest.imports.harvesting.outcome import Outcome
from ingest.models.harvesting import HarvestPart, HarvestRun, Schedule, Service
from reports.core.errors import UserError
from reports.core.periods import add_months, last_day, months_between, spans_of_months
from reports.models import User
from reports.models.imports import ImportedMonth, OtherPlatform
from reports.models.jobs import around_now

BETWEEN_HARVESTS = dt.timedelta(days=1)
_FRUITLESS_KEPT = 10
State = HarvestPart.State
_TO_ASK_AGAIN = (State.WAITING, State.UNAVAILABLE, State.FAILED)


class Standing:
    def __init__(self, other: OtherPlatform) -> None:
        self.other = other
        self.schedule = Schedule.objects.filter(other_platform=other).first()

    @cached_property
    def arrived(self) -> set[dt.date]:
        months = ImportedMonth.objects.of(self.other.platform_id, self.other).available()
        return set(months.values_list("start", flat=True).distinct())

    @property
    def arrived_months(self) -> str:
        return spans_of_months(self.arrived)

    @cached_property
    def expected(self) -> list[dt.date]:
        if not self.schedule:
            return []
        last = min(add_months(self.other.platform.today(), -1), self.schedule.last_month or dt.date.max)
        return months_between(self.schedule.first_month, last)[-running.MOST_MONTHS :]

    @property
    def missing(self) -> list[dt.date]:
        return [start for start in self.expected if start not in self.arrived]

    @cached_property
    def late(self) -> list[dt.date]:
        today, days = self.other.platform.today(), self.schedule.due_days if self.schedule else 0
        return [start for start in self.missing if (today - last_day(start)).days > days]

    @cached_property
    def latest(self) -> HarvestRun | None:
        return self.other.harvest_runs.select_related("job").first()

    @cached_property
    def failure(self) -> str:
        """Of the latest harvest that is over. It no longer matters once the reports come another way."""
        if not (self.schedule and self.schedule.url):
            return ""
        over = next((each for each in self.other.harvest_runs.select_related("job")[:2] if not each.is_running), None)
        return Outcome(over).cause if over and over.problem not in (running.STOPPED, running.REPLACED) else ""

    @property
    def problems(self) -> list[str]:
        late = [f"Its reports for {spans_of_months(self.late)} are late."] if self.late else []
        return late + ([f"Its last harvest failed. {self.failure}"] if self.failure else [])

    def harvest_if_due(self) -> None:
        """Once a day, for as long as anything is missing."""
        latest = self.latest
        if not (self.schedule and self.schedule.url and self.expected):
            return
        earliest, newest = around_now(BETWEEN_HARVESTS.total_seconds())
        if latest and (latest.is_running or earliest < latest.started_at < newest):
            return
        if self.missing or not latest or latest.problem or latest.parts.filter(state__in=_TO_ASK_AGAIN).exists():
            self.harvest()

    def harvest(self, user: User | None = None) -> HarvestRun:
        """One that cannot start is recorded as failed, so that publishers hear of it."""
        if not (self.schedule and self.schedule.url):
            raise UserError(f"{self.other} has no URL to harvest.")
        if not self.expected:
            raise UserError(f"{self.schedule.first_month:%Y-%m} has not ended, so there is nothing to harvest yet.")
        service = {field.name: getattr(self.schedule, field.name) for field in Service._meta.fields}
        months = {"first_month": self.expected[0], "last_month": self.expected[-1]}
        harvest = HarvestRun(platform=self.other.platform, other_platform=self.other, user=user, **service, **months)
        self._forget_fruitless()
        try:
            return running.start(harvest)
        except UserError as error:
            harvest.problem, harvest.ended_at, harvest.api_key, harvest.requestor_id = (
                str(error),
                timezone.now(),
                "",
                "",
            )
            harvest.save()
            return harvest

    def _forget_fruitless(self) -> None:
        telling = HarvestPart.objects.filter(harvest__other_platform=self.other)
        telling = telling.filter(state=State.IMPORTED) | telling.filter(ai=True, state=State.NOT_OFFERED)
        fruitless = self.other.harvest_runs.exclude(ended_at=None).exclude(pk__in=telling.values("harvest"))
        HarvestRun.objects.filter(pk__in=list(fruitless.values_list("pk", flat=True)[_FRUITLESS_KEPT:])).delete()
