"""Signs that a month's figures fall short of its real use, although its logs have come."""

import datetime as dt
import statistics
from collections import Counter, defaultdict

from django.db.models import Sum

from ingest.counting import reasons
from ingest.models import Finding, Source, Tally
from ingest.months import versions
from ingest.months.collapse import find_collapse, is_weekend
from reports.core.periods import add_months, days_of, last_day, spans_of_days
from reports.models import Month

_LEAST_USUAL = 1_000  # From this many a day, chance alone never makes one day thin.
_FEW_USES, _FEW_DAYS = 10, 4
_LEAST_LINES_SO_FAR = 100  # A month that has not ended is not judged by fewer.


class Doubts:
    def __init__(self, month: Month) -> None:
        self.month, platform = month, month.platform
        span, today = (add_months(month.start, -1), last_day(month.start)), platform.today()
        self.days = [day for day in days_of(month.start) if day < today]
        self.before = days_of(span[0])
        self.ended = today > span[1]
        days = list(platform.days.filter(date__range=span).values_list("date", "lines", "requests"))
        self.lines = {day: lines for day, lines, _ in days}
        self.requests = {day: requests for day, _, requests in days}
        self.by_reason: dict[str, dict[dt.date, int]] = defaultdict(dict)
        tallies = Tally.objects.filter(log__platform=platform, day__range=span).exclude(reason="repeat")
        for reason, day, lines in tallies.values_list("reason", "day").annotate(Sum("lines")):
            self.by_reason[reason][day] = lines
        self.counted = self.by_reason[reasons.COUNTED]
        self.outcome = self._outcome(self.days)

    def _outcome(self, days: list[dt.date]) -> Counter[str]:
        return +Counter({reason: sum(lines.get(day, 0) for day in days) for reason, lines in self.by_reason.items()})

    def of_whole_month(self) -> list[str]:
        if not self.outcome or (not self.ended and self.outcome.total() < _LEAST_LINES_SO_FAR):
            return []
        return self._most_is_held() or self._next_to_nothing() or self._only_stray_events()

    def of_some_days(self, *, has_gaps: bool = False) -> list[str]:
        """Days without lines are named elsewhere, and would only be found again as a collapse."""
        return self._thin_days() or ([] if has_gaps else self._collapse())

    def _most_is_held(self) -> list[str]:
        held, known = self.outcome["unknown_item"], self.outcome[reasons.COUNTED] + self.outcome["double_click"]
        if held <= known and self.month.version:
            # An AI response counts although its chunks are held, so only the findings show those.
            found = self.month.findings.filter(kind=Finding.Kind.UNKNOWN_ITEM).aggregate(all=Sum("lines", default=0))
            if found["all"] > known:
                uses = "sum(total_item_investigations + total_ai_investigations)"
                [(used,)] = versions.ask(self.month.version, uses, "audience_id = 0 AND release <> '5'")
                held, known = found["all"], max(known, used or 0)
        if held <= known:
            return []
        return [
            f"Most of its use is held: {held:,} of {held + known:,} uses name something that the catalog lacks. "
            "They count once the catalog has it."
        ]

    def _next_to_nothing(self) -> list[str]:
        counted, lines = self.outcome[reasons.COUNTED], self.outcome.total()
        if counted * (10 if counted < _FEW_USES else 100) >= lines or (counted and self._is_as_last_month(counted)):
            return []
        reason, dropped = self.outcome.most_common(1)[0]
        return [
            f"{'Next to nothing' if counted else 'Nothing'} counted: {counted:,} of its {lines:,} lines. "
            f"{dropped:,} were dropped as {reason}: {reasons.REASONS[reason]}"
        ]

    def _is_as_last_month(self, counted: int) -> bool:
        """Where robots make nearly all lines, a published month shows how few count in a sound one."""
        earlier = self._outcome(self.before)[reasons.COUNTED]
        published = self.month.platform.months.published_from_logs().filter(start=self.before[0])
        return earlier >= _FEW_USES and counted * 3 >= earlier and published.exists()

    def _only_stray_events(self) -> list[str]:
        """Without a daily source, nothing else shows that the logs are complete."""
        counted, days = self.outcome[reasons.COUNTED], sum(1 for day in self.days if self.counted.get(day))
        if not self.ended or (counted >= _FEW_USES and days >= _FEW_DAYS):
            return []
        daily = self.month.platform.logs.filter(source__schedule=Source.Schedule.DAILY)
        if daily.filter(parts__days__day__range=(self.days[0], self.days[-1])).exists():
            return []
        return [
            f"Next to nothing counted: {counted:,} of its lines, on {days} of its days, and none from a daily source."
        ]

    def _thin_days(self) -> list[str]:
        found = []
        for measure, counts in (("lines", self.lines), ("requests", self.requests)):
            months = (self.before, days_of(self.month.start))
            usual = max(statistics.median(counts.get(day, 0) for day in days) for days in months)
            thin = [day for day in self.days if counts.get(day, 0) < usual / 10]
            if thin == list(filter(is_weekend, self.days)) and all(self.counted.get(day) for day in thin):
                continue  # It is used at work only.
            if thin and usual >= _LEAST_USUAL:
                found.append(f"Under a tenth of the usual {usual:,.0f} {measure} a day came on {spans_of_days(thin)}.")
        return found

    def _collapse(self) -> list[str]:
        for measure, uses in (("requests", self.requests), ("counted lines", self.counted)):
            if found := find_collapse(self.days, self.before, uses, self.lines):
                days = spans_of_days(day for day in self.days if found.first <= day <= found.last)
                return [
                    f"Its {measure} collapse on {days}: {found.came:,} came, where about {found.expected:,.0f} "
                    "were to be expected. Look for URLs that no rule matches, or for a missing log."
                ]
        return []
