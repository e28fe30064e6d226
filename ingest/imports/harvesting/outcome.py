"""What a harvest brought, for its page, the command and e-mail."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.template.defaultfilters import pluralize

from ingest.models.harvesting import HarvestPart, HarvestRun
from reports.core.periods import spans_of_months
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Job

_MOST_NAMES = 3
State = HarvestPart.State
_ORDER = (State.FAILED, State.NO_CREDENTIAL, State.UNAVAILABLE, State.NOT_OFFERED)


@dataclass(frozen=True)
class Gap:
    """Reports that did not come, for one cause."""

    state: HarvestPart.State
    customers: list[str]
    reports: str
    months: str
    message: str

    @property
    def who(self) -> str:
        more = len(self.customers) - _MOST_NAMES
        return ", ".join(self.customers[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")

    def __str__(self) -> str:
        return f"{self.state.label}: {self.reports} of {self.who}, {self.months}. {self.message}".strip()


class Outcome:
    def __init__(self, harvest: HarvestRun) -> None:
        self._harvest = harvest

    @property
    def problem(self) -> str:
        job = self._harvest.job
        return job.error if job and job.state == Job.State.FAILED else self._harvest.problem

    @cached_property
    def has_failed(self) -> bool:
        return bool(self.problem) or self._harvest.parts.filter(state=State.FAILED).exists()

    @property
    def cause(self) -> str:
        return self.problem or next((str(gap) for gap in self.gaps if gap.state == State.FAILED), "")

    @cached_property
    def summary(self) -> str:
        imported = self._harvest.parts.filter(state=State.IMPORTED).order_by()
        reports, customers = imported.count(), imported.values("customer_id").distinct().count()
        text = f"Imported {reports:,} report{pluralize(reports)} for {customers:,} customer{pluralize(customers)}."
        kept = " What was imported before was not fetched again." if self._harvest.had else ""
        return (text if reports else "Nothing new was imported.") + kept

    @cached_property
    def gaps(self) -> list[Gap]:
        """The worst first. Few services have AI usage, so its absence is no news."""
        parts = self._harvest.parts.filter(state__in=_ORDER).exclude(ai=True, state=State.NOT_OFFERED)
        names = dict(self._harvest.platform.provider.institutions.values_list("customer_id", "name"))
        months: dict[tuple[str, str, str], dict[str, set[dt.date]]] = defaultdict(lambda: defaultdict(set))
        for part in parts:
            months[part.state, part.message, part.customer_id][part.label].update(part.months)
        alike = defaultdict(list)
        for (state, message, customer_id), by_report in months.items():
            spans = {label: spans_of_months(starts) for label, starts in by_report.items()}
            for span in dict.fromkeys(spans.values()):
                reports = ", ".join(label for label in spans if spans[label] == span)
                name = WORLD_NAME if customer_id == WORLD_ID else names.get(customer_id, customer_id)
                alike[State(state), reports, span, message].append(name)
        found = [Gap(state, customers, *rest) for (state, *rest), customers in alike.items()]
        return sorted(found, key=lambda gap: _ORDER.index(gap.state))
