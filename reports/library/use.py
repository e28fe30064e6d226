"""An institution's use of each title, in the metrics that costs are divided by."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Sum

from reports.models import Institution
from reports.usage.spans import CONTROLLED, Span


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


def by_title(span: Span, institution: Institution) -> dict[int, Use]:
    rows = span.usage(institution, "title").filter(title__isnull=False).values_list("title").order_by()
    sums = rows.annotate(
        items=Sum("unique_item_requests"),
        controlled_items=Sum("unique_item_requests", filter=CONTROLLED, default=0),
        titles=Sum("unique_title_requests"),
        controlled_titles=Sum("unique_title_requests", filter=CONTROLLED, default=0),
        not_licensed=Sum("no_license"),
        over_limit=Sum("limit_exceeded"),
    )
    return {title: Use(*figures) for title, *figures in sums}
