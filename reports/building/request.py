import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from django.db.models import Q

from reports.core.errors import UserError
from reports.core.periods import months_between
from reports.counter import columns as col
from reports.counter import vocabulary
from reports.counter.definitions import Definition, Release, Values
from reports.counter.exceptions import CounterException
from reports.models import Institution, Partner, Platform


class RequestError(UserError):
    """A request that gets no report."""

    def __init__(self, code: int, data: str) -> None:
        self.exception = CounterException(code, data)
        super().__init__(str(self.exception))


def by_default(values: Values) -> Values:
    """The values of a filter that a report has unless it calls for others."""
    return col.without(values, "Agent", *vocabulary.AI_METRICS)


@dataclass(frozen=True)
class ReportRequest:
    """What `parse_request` accepted. Filters and attributes are those of the header: valid, and not the default."""

    platform: Platform
    institution: Institution | None  # None is The World.
    release: Release
    definition: Definition
    first: dt.date
    last: dt.date
    # The month that was asked for, where it had not ended and so is later than `last`.
    asked_last: dt.date
    filters: Mapping[str, Values]
    attributes: Values
    switches: Values
    # The stored usage that is the partner's, and that the filters Database, Item_ID and Author leave.
    content: Q
    exceptions: tuple[CounterException, ...]
    preview: bool
    partner: Partner | None = None
    # As `content`, for imported rows. Those are also found by the names that their reports gave.
    imported_content: Q = field(default_factory=Q)
    # Whether other platforms' usage is added, in rows of its own.
    syndicated: bool = False

    @property
    def customer_id(self) -> str:
        return self.institution.customer_id if self.institution else vocabulary.WORLD_ID

    @property
    def institution_name(self) -> str:
        return self.institution.name if self.institution else vocabulary.WORLD_NAME

    @cached_property
    def months(self) -> list[dt.date]:
        return months_between(self.first, self.last)

    @property
    def totals_only(self) -> bool:
        return "Exclude_Monthly_Details" in self.switches

    @cached_property
    def metrics(self) -> Values:
        """In the Code's order, whichever they were asked in."""
        if self.definition.is_view:
            return self.filters["Metric_Type"]
        known = self.definition.filters["Metric_Type"]
        return tuple(metric for metric in known if metric in self.filters.get("Metric_Type", by_default(known)))

    @cached_property
    def columns(self) -> Values:
        """Those before Metric_Type."""
        shown = {*self.definition.columns, *self.attributes}
        shown.update(col.PARENT if "Include_Parent_Details" in self.switches else ())
        shown.update(col.COMPONENT if "Include_Component_Details" in self.switches else ())
        return tuple(name for name in col.ORDER if name in shown)

    @cached_property
    def breakdowns(self) -> Values:
        return tuple(name for name in self.columns if name in col.BREAKDOWNS)

    def shows(self, *names: str) -> bool:
        return any(name in self.columns for name in names)
