"""Which customers' months are still missing."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from ingest.imports import storing
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Institution, Platform

LABELS = {"imported": "Imported", "partial": "Partly imported", "missing": "Missing", "counted": "Counted here"}


class Cell(NamedTuple):
    start: dt.date
    # One of LABELS, or blank after the customer has ended.
    state: str
    lacking: Sequence[str] = ()

    @property
    def text(self) -> str:
        lacking = f", without a whole {', '.join(self.lacking)}" if self.state == "partial" else ""
        return LABELS.get(self.state, "No longer a customer") + lacking


class Row(NamedTuple):
    name: str
    customer_id: str
    cells: list[Cell]

    @property
    def gaps(self) -> int:
        return sum(cell.state in ("missing", "partial") for cell in self.cells)


class Grid:
    def __init__(self, platform: Platform, release: str, months: list[dt.date]) -> None:
        self.months, self._release = months, release
        # The Standard Views are made from these.
        self.reports = [each.id for each in RELEASES[release].for_hosts(platform.host_types) if not each.is_view]
        self._held = storing.held(platform, months[0], months[-1]) if months else {}
        self._has_any = {(audience, start) for audience, of, _, start in self._held if of == release}
        self._counted = set(platform.months.published_from_logs().values_list("start", flat=True))
        customers = [None, *platform.provider.institutions.filter(merged_into=None)]
        self.rows = [self._row(each) for each in customers]

    def _row(self, customer: Institution | None) -> Row:
        name, customer_id = (customer.name, customer.customer_id) if customer else (WORLD_NAME, WORLD_ID)
        return Row(name, customer_id, [self._cell(customer, start) for start in self.months])

    def _cell(self, customer: Institution | None, start: dt.date) -> Cell:
        audience = customer.pk if customer else None
        if start in self._counted:
            return Cell(start, "counted")
        if (audience, start) not in self._has_any:
            return Cell(start, "" if customer and (customer.ended_on or dt.date.max) <= start else "missing")
        held = {each: self._held.get((audience, self._release, each, start)) for each in self.reports}
        lacking = [report_id for report_id, each in held.items() if not (each and each.is_whole)]
        return Cell(start, "partial" if lacking else "imported", lacking)
