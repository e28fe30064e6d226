"""An institution's use of each title, in the metrics that costs are divided by."""

from collections.abc import Iterable
from typing import NamedTuple

from reports.models import Institution
from reports.usage.periods import Period
from reports.usage.rows import CONTROLLED, Figure


class Use(NamedTuple):
    """Unique_Item_Requests and Unique_Title_Requests, and of each the part that needed a licence."""

    items: int = 0
    controlled_items: int = 0
    titles: int = 0
    controlled_titles: int = 0
    no_license: int = 0
    limit_exceeded: int = 0

    @property
    def denials(self) -> int:
        return self.no_license + self.limit_exceeded


def total(uses: Iterable[Use]) -> Use:
    return Use(*map(sum, zip(*uses, strict=True)))


def with_controlled(metric: str) -> tuple[str, Figure]:
    return metric, Figure([metric], CONTROLLED)


def by_title(period: Period, institution: Institution) -> dict[int, Use]:
    requests = (*with_controlled("Unique_Item_Requests"), *with_controlled("Unique_Title_Requests"))
    rows = period.usage(institution).by_people().filter(title__isnull=False)
    return {title: Use(*sums) for title, *sums in rows.sums(["title"], (*requests, "No_License", "Limit_Exceeded"))}


def is_known(period: Period, institution: Institution) -> bool:
    """False while no month is published, or each is imported without this institution's titles. 0 would be a guess."""
    plans = period.usage(institution).by_people().plans(["title"], ["Unique_Item_Requests"])
    return bool({month.start for month in period.months} - {start for plan in plans for _, start in plan.unknown})
