"""The made-up publisher's logs: a web server's, and an AI assistant's events."""

import datetime as dt
import itertools
import json
import random
from collections.abc import Iterator
from typing import Any

from counterweb.demo import names
from counterweb.demo.catalog import DATABASE, Catalog, Row, network

Hit = tuple[int, str, str, str, int, str]  # second of the day, IP address, user, URL, status, user agent

_VISITS_A_DAY = 24
# Use follows the academic year and the working week.
_BY_MONTH = (0.9, 1.15, 1.35, 1.2, 1.05, 0.7, 0.55, 0.5, 0.9, 1.3, 1.4, 0.8)
_BY_WEEKDAY = (1.15, 1.2, 1.2, 1.15, 1.0, 0.6, 0.7)
_ASSISTANT_DAYS = 600
_BROWSERS = [
    f"Mozilla/5.0 ({system}) Gecko/20100101 Firefox/{version}.0"
    for system in ("Windows NT 10.0; Win64; x64", "Macintosh; Intel Mac OS X 14.5", "X11; Linux x86_64")
    for version in range(120, 132)
]
_MACHINES = [
    f"Mozilla/5.0 (compatible; {name})"
    for name in (
        "Googlebot/2.1",
        "bingbot/2.0",
        "GPTBot/1.2",
        "ClaudeBot/1.0",
        "ChatGPT-User/1.0",
        "Perplexity-User/1.0",
    )
]
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CUSTOMERS = [*names.INSTITUTIONS, None]
_SHARES = [*(share for _, _, share, _ in names.INSTITUTIONS.values()), 27]


class Traffic:
    def __init__(self, rng: random.Random, catalog: Catalog, today: dt.date) -> None:
        self.rng, self.catalog, self.today = rng, catalog, today
        titles = {title["id"]: title for title in catalog.titles}
        pull = {key: rng.uniform(0.3, 2.2) for key in [*titles, None]}
        self.appeal = [pull[item.get("title_id")] * rng.lognormvariate(0, 0.8) for item in catalog.items]
        self.open = {
            item["id"]
            for item in catalog.items
            if "Open" in (item.get("access_type"), titles.get(item.get("title_id"), {}).get("access_type"))
        }
        self.unlicensed = {customer: set(rng.sample(list(titles), 5)) for customer in names.INSTITUTIONS}
        self.weights: list[float] = []

    def day(self, day: dt.date) -> tuple[list[str], list[str]]:
        """The web server's lines and the assistant's."""
        if day.day == 1:
            ages = (
                (day - item.get("publication_date", day.replace(year=day.year - 2))).days for item in self.catalog.items
            )
            weights = (
                appeal * (age >= 0) / (1 + abs(age) / 500) for appeal, age in zip(self.appeal, ages, strict=True)
            )
            self.weights = list(itertools.accumulate(weights))
        ago = (self.today - day).days
        busy = _VISITS_A_DAY * _BY_MONTH[day.month - 1] * _BY_WEEKDAY[day.weekday()] * 1.12 ** (-ago / 365)
        hits = [hit for _ in range(round(busy * self.rng.uniform(0.8, 1.2))) for hit in self._visit(ago)]
        hits += [self._machine() for _ in range(5)]
        hits += self._unusual(ago)
        stamp = f"{day.day:02d}/{_MONTH_NAMES[day.month - 1]}/{day.year}"
        lines = [
            f'{address} - {user} [{stamp}:{_clock(second)} +0000] "GET {url} HTTP/1.1" {status} 48211 "-" "{agent}"'
            for second, address, user, url, status, agent in sorted(hits)
        ]
        prompts = 1 + round(busy / 4 * (1 - ago / _ASSISTANT_DAYS)) if ago < _ASSISTANT_DAYS else 0
        return lines, [json.dumps(self._response(day, number)) for number in range(prompts)]

    def _items(self, count: int) -> list[Row]:
        return self.rng.choices(self.catalog.items, cum_weights=self.weights, k=count)

    def _visit(self, ago: int) -> Iterator[Hit]:
        rng = self.rng
        customer = rng.choices(_CUSTOMERS, _SHARES)[0]
        address = (
            f"{network(customer) if customer else f'198.19.{int(rng.random() ** 2 * 40)}'}.{rng.randrange(1, 250)}"
        )
        second, agent = int(rng.triangular(6 * 3600, 22 * 3600)), rng.choice(_BROWSERS)
        steps = [(f"/search/{DATABASE}?q={rng.randrange(999)}", 200)] if rng.random() < 0.4 else []
        for item in self._items(rng.randint(1, 3)):
            steps += self._reading(item, customer)
        if ago < 45 and rng.random() < 0.04:
            steps.append((f"/doi/pdf/10.5555/online-first.{rng.randrange(4)}", 200))  # Not in the catalog yet
        if rng.random() < 0.3:
            steps.append((rng.choice(["/", "/static/site.css", f"/cite/{rng.randrange(999)}.ris"]), 200))
        for url, status in steps:
            second += rng.randint(5, 150)
            yield second, address, "-", url, status, agent

    def _reading(self, item: Row, customer: str | None) -> list[tuple[str, int]]:
        luck, title = self.rng.random(), item.get("title_id", "")
        allowed = item["id"] in self.open or (customer and title not in self.unlicensed[customer])
        full_text = f"/doi/{self.rng.choice(('pdf', 'full'))}/{item['doi']}"
        if title.startswith("book") and allowed and luck < 0.12:
            return [(f"/book/{title}", 200), (f"/book/{title}/download", 200)]
        steps = [(f"/doi/abs/{item['doi']}", 200)]
        if luck < 0.7 and not allowed:
            steps.append((full_text, 403))
        elif luck < 0.16 and title.startswith("book"):
            steps.append((full_text, 429))
        elif luck < 0.7:
            steps += [(full_text, 200), *([(full_text, self.rng.choice((200, 206)))] if luck > 0.6 else [])]
        return steps

    def _machine(self) -> Hit:
        url = f"/doi/full/{self._items(1)[0]['doi']}"
        return self.rng.randrange(6 * 3600, 22 * 3600), "203.0.113.9", "-", url, 200, self.rng.choice(_MACHINES)

    def _unusual(self, ago: int) -> list[Hit]:
        """Permitted mining now and then, one bulk download, and one class that reads the same article."""
        if ago % 90 == 10:
            who, items, agent = (
                (f"{network('northbridge')}.251", "text-mining"),
                self._items(40),
                "python-requests/2.32",
            )
        elif ago == 50:
            published = [
                item
                for item in self.catalog.items
                if item.get("publication_date", dt.date.max).year < self.today.year - 1
            ]
            who, items, agent = (f"{network('lakeshore')}.252", "-"), self.rng.sample(published, 340), _BROWSERS[0]
        elif ago == 48:
            url = f"/doi/pdf/{self._items(1)[0]['doi']}"
            return [(36_000 + n * 9, f"{network('saltmere')}.{n + 1}", "-", url, 200, _BROWSERS[n]) for n in range(30)]
        else:
            return []
        return [(9_000 + n * 6, *who, f"/doi/pdf/{item['doi']}", 200, agent) for n, item in enumerate(items)]

    def _response(self, day: dt.date, number: int) -> dict[str, Any]:
        rng = self.rng
        return {
            "time": f"{day}T{_clock(rng.randrange(8 * 3600, 20 * 3600))}Z",
            "action": "ai_response",
            "response_id": str(number),
            "origin": "saved" if rng.random() < 0.08 else "prompt",
            "customer_id": rng.choices(_CUSTOMERS[:-1], _SHARES[:-1])[0],
            "session_id": f"{rng.getrandbits(48):x}",
            "chunks": [
                {"item": item["id"], "chunk": str(chunk), "used": rng.random() < 0.8, "full_text": chunk > 0}
                for item in self._items(rng.randint(1, 3))
                for chunk in range(rng.randint(1, 4))
            ],
        }


def _clock(second: int) -> str:
    return f"{second // 3600:02d}:{second // 60 % 60:02d}:{second % 60:02d}"
