"""Turns the auditor's steps into the logs that a platform would write."""

import datetime as dt
import itertools
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from email.utils import format_datetime

from ingest.audit.cases import INSIDE, Refusal, Search, Step, Use
from ingest.audit.content import Shelf

PAUSE = 31  # The least that the standard allows between two actions
INSIDE_GAPS = (30, 1, 15, 29, 5)
# The standard wants two browsers, each for at least a quarter of the testing.
BROWSERS = (
    "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/134.0.0.0 Safari/537.36",
)
STATUSES = {"request": 200, "investigation": 200, "no_license": 403, "limit_exceeded": 429}

# A click is its seconds after the one before, its path and its status.
Click = tuple[int, str, int]


def database_key(name: str) -> str:
    return name.split()[0].lower()


@dataclass
class Logs:
    lines: list[str] = field(default_factory=list)
    events: list[str] = field(default_factory=list)
    shelves: dict[Shelf, None] = field(default_factory=dict)  # In order of first use


class Auditor:
    """Acts from one IP address, and writes into `logs`."""

    def __init__(self, logs: Logs, address: str, start: dt.datetime) -> None:
        self.logs, self.address, self.time = logs, address, start
        self.browsers = itertools.cycle(BROWSERS)
        self.gaps = itertools.cycle(INSIDE_GAPS)
        self.taken: Counter[object] = Counter()

    def perform(self, step: Step) -> None:
        if isinstance(step, Search):
            self._search(step)
        elif isinstance(step, Refusal):
            path = f"/database/{database_key(step.database)}" if step.database else "/sign-in"
            for _ in range(step.count):
                self._visit([(PAUSE, path, STATUSES["limit_exceeded"])])
        else:
            per_title = 1 if step.content.whole else step.per_title
            for done in range(0, step.count, per_title):
                self._visit(list(self._clicks(step, self._take(step), min(per_title, step.count - done))))

    def _take(self, use: Use) -> Shelf:
        kind = (use.content, use.access_type)
        shelf = Shelf(*kind, self.taken[kind])
        self.taken[kind] += 1
        self.logs.shelves[shelf] = None
        return shelf

    def _clicks(self, use: Use, shelf: Shelf, count: int) -> Iterator[Click]:
        items = [shelf.item_key(position) for position in range(shelf.size if use.content.whole else count)]
        if use.investigate_first:
            # The page of a book without segments is that book. With segments, it would be one more item.
            for path in [f"/abstract/{item}" for item in items] or [f"/book/{shelf.key}"]:
                yield PAUSE, path, 200
        folder = "abstract" if use.action == "investigation" else "mining" if use.tdm else "pdf"
        for path in [f"/book/{shelf.key}/download"] if use.content.whole else [f"/{folder}/{item}" for item in items]:
            yield PAUSE, path, STATUSES[use.action]
            if use.twice:
                yield next(self.gaps) if use.twice == INSIDE else PAUSE, path, STATUSES[use.action]

    def _visit(self, clicks: Sequence[Click]) -> None:
        """Within one browser and one hour of the clock, which is a user session when nobody signs in."""
        end = self.time + dt.timedelta(seconds=sum(seconds for seconds, _, _ in clicks))
        if end.hour != self.time.hour:
            self.time = end.replace(minute=0, second=0)
        browser = next(self.browsers)
        for seconds, path, status in clicks:
            self.time += dt.timedelta(seconds=seconds)
            _, day, month, year, clock, zone = format_datetime(self.time).split()  # English in every locale
            self.logs.lines.append(
                f'{self.address} - - [{day}/{month}/{year}:{clock} {zone}] "GET {path} HTTP/1.1" {status} 52000 '
                f'"-" "{browser}"'
            )

    def _search(self, search: Search) -> None:
        for _ in range(search.count):
            self.time += dt.timedelta(seconds=PAUSE)
            event = {
                "time": self.time.isoformat(),
                "action": "search",
                "search_type": search.search_type,
                "database": [database_key(name) for name in search.databases],
                "ip": self.address,
                "user_agent": next(self.browsers),
            }
            self.logs.events.append(json.dumps(event))
