"""From which day a new segment is part of its book, so that earlier downloads of the whole book keep their count."""

import datetime as dt

from ingest.setup.plan.history import When
from ingest.setup.plan.staging import ItemDraft
from ingest.setup.plan.titles import TitlePlan
from ingest.setup.records import Values
from reports.counter.data_types import SUPPLEMENTS
from reports.counter.vocabulary import SERIAL_TYPES


class SegmentDates:
    """Only for a platform with a published month. Until then, segments belong to their titles for all time."""

    def __init__(self, titles: TitlePlan, when: When, *, day_is_chosen: bool) -> None:
        self._titles, self._when, self._day_is_chosen = titles, when, day_is_chosen
        self.days: set[dt.date] = set()

    def date(self, draft: ItemDraft) -> None:
        old, new = draft.old, draft.new
        if not self._is_segment(new):
            return
        stored = _day(old["segment_from"]) if old else None
        if not (old and old["title_id"] == new["title_id"] and self._is_segment(old)):
            day = self._first_day(new)
        elif stored and stored in self._when.moved:
            day = min(stored, self._when.since)
        elif stored and (old["from_log"] or stored == _own_date(old)):
            day = _own_date(new) or stored
        else:
            day = stored
        new["segment_from"] = day and day.isoformat()
        if day and day != stored:
            self.days.add(day)

    def _is_segment(self, item: Values) -> bool:
        if not item["title_id"] or item["component_of_id"] or item["data_type"] in SUPPLEMENTS:
            return False
        return self._titles.drafts[item["title_id"]].new["data_type"] not in SERIAL_TYPES

    def _first_day(self, item: Values) -> dt.date | None:
        title = self._titles.drafts[item["title_id"]]
        if title.old is None:
            return None  # A new title has no past.
        if self._day_is_chosen:
            return self._when.since
        return _own_date(item) or (None if title.is_first() else self._when.since)


def _own_date(item: Values) -> dt.date | None:
    """The YOPs 0001 and 9999 name no year."""
    return _day(item["publication_date"]) or (dt.date(item["yop"], 1, 1) if 1 < (item["yop"] or 1) < 9999 else None)


def _day(text: str | None) -> dt.date | None:
    return dt.date.fromisoformat(text) if text else None
