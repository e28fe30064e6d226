"""Tries URL rules that are not saved yet, with the very SQL that counts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from ingest import duck, events
from ingest.counting import reasons, setup
from ingest.counting.rule_terms import rule_columns
from ingest.counting.workspace import Counting
from ingest.duck import literal, literals
from ingest.models import Finding, Log, Part
from ingest.readers import parts
from ingest.rules.url_rules import Rule
from reports.core import storage
from reports.core.chunking import chunks
from reports.core.periods import last_day
from reports.models import Platform

MOST_LINES = 20_000
_MOST_PARTS = 4
_MOST_SEARCHED = 64
_MOST_SHAPES = 15
_UNDECIDED = ("no_rule", "status")


class Verdict(NamedTuple):
    """What the rules make of a URL."""

    url: str
    rule: int | None
    reason: str | None
    action: str | None
    item: str | None
    title: str | None
    database: str | None

    @property
    def explanation(self) -> str:
        return reasons.REASONS[self.reason] if self.reason else ""


class Catch(NamedTuple):
    number: int
    rule: Rule
    lines: int = 0
    dropped: int = 0  # It matches their URL, but not their status or method.
    url: str = ""
    content: str = ""


class Shape(NamedTuple):
    shape: str
    lines: int
    url: str


@dataclass(frozen=True)
class LogTrial:
    lines: int
    is_sample: bool
    catches: list[Catch]
    shapes: list[Shape]
    unmatched: int
    assets: int  # Further unmatched lines, which are style sheets, scripts, images or fonts

    @property
    def caught(self) -> int:
        return sum(catch.lines for catch in self.catches)


def try_urls(platform: Platform, rules: list[Rule], urls: list[str], status: int) -> list[Verdict]:
    """A pasted URL has no other fields. A rule with `where` gets it only if no rule without does."""
    plain = _try_urls(platform, rules, urls, status, where_fits=False)
    if not any(rule.where for rule in rules) or not any(each.reason in _UNDECIDED for each in plain):
        return plain
    others = _try_urls(platform, rules, urls, status, where_fits=True)
    return [other if each.reason in _UNDECIDED else each for each, other in zip(plain, others, strict=True)]


def _try_urls(
    platform: Platform, rules: list[Rule], urls: list[str], status: int, *, where_fits: bool
) -> list[Verdict]:
    known = {"url": f"unnest([{literals(map(_as_logged, urls))}])", "status": str(status), "method": "'GET'"}
    fields = ", ".join(f"{known.get(name, 'NULL')}::{kind} AS {name}" for name, kind in events.FIELDS.items())
    with _workspace(platform, rules) as counting:
        fitting = {} if where_fits else rule_columns([replace(rule, min_bytes=None) for rule in rules])
        _judge(counting, f"(SELECT {fields})", dict.fromkeys(rule_columns(rules), "true") | fitting)
        rows = counting.rows(
            "SELECT url, rule, reason, kind, item_name, title_name, database_names FROM targets ORDER BY url"
        )
    return [Verdict(*row) for row in rows]


def try_log(log: Log, rules: list[Rule]) -> LogTrial:
    """Of a large log, lines from its start, middle and end."""
    stored = list(log.parts.order_by("member", "first_line"))
    places = {round(step * (len(stored) - 1) / (_MOST_PARTS - 1)) for step in range(_MOST_PARTS)}
    chosen = [part for place, part in enumerate(stored) if place in places]
    every = max(math.ceil(sum(part.lines for part in chosen) / MOST_LINES), 1)
    with _workspace(log.platform, rules) as counting:
        scan, _ = parts.scan(counting.db, chosen, counting.folder)
        sample = f"(FROM {scan} WHERE problem IS NULL AND url IS NOT NULL AND hash(line) % {every} = 0)"
        _judge(counting, sample, rule_columns(rules))
        keys = counting.terms["target_keys"]
        counting.db.execute(
            f"""CREATE TABLE judged AS SELECT targets.*, lines FROM targets JOIN (
                SELECT row_number() OVER (ORDER BY {keys}) AS target, count(*) AS lines FROM events GROUP BY {keys}
            ) USING (target)"""
        )
        unmatched = "(SELECT *, is_asset(url) AS is_asset FROM judged WHERE reason = 'no_rule')"
        [(lines,)] = counting.rows("SELECT count(*) FROM events")
        [(others, assets)] = counting.rows(
            f"SELECT sum(lines) FILTER (NOT is_asset), sum(lines) FILTER (is_asset) FROM {unmatched}"
        )
        shapes = counting.rows(
            f"""SELECT url_shape(url), sum(lines), arg_max(url[:300], lines) FROM {unmatched} WHERE NOT is_asset
            GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {_MOST_SHAPES}"""
        )
        catches = _catches(counting, rules)
    is_sample = every > 1 or len(chosen) < len(stored)
    return LogTrial(lines, is_sample, catches, [Shape(*row) for row in shapes], others or 0, assets or 0)


def unmatched_example(platform: Platform, shape: str) -> str | None:
    """A logged URL of a shape that the findings list."""
    found = Finding.objects.filter(month__platform=platform, kind=Finding.Kind.UNMATCHED_URL, name=shape)
    start = found.order_by("-lines").values_list("month__start", flat=True).first()
    if not start:
        return None
    stored = Part.objects.filter(log__platform=platform, days__day__range=(start, last_day(start))).distinct()
    rules = [Rule(**rule) for rule in platform.url_rules]
    for some in chunks(stored.order_by("-lines", "pk")[:_MOST_SEARCHED], _MOST_PARTS):
        with _workspace(platform, rules) as counting:
            scan, _ = parts.scan(counting.db, some, counting.folder)
            alike = f"problem IS NULL AND url_shape(url)[:500] = {literal(shape)}"
            _judge(counting, f"(FROM {scan} WHERE {alike} LIMIT {MOST_LINES})", rule_columns(rules))
            [(url,)] = counting.rows("SELECT min(url) FROM targets WHERE reason = 'no_rule'")
        if url:
            return str(url)
    return None


def _catches(counting: Counting, rules: list[Rule]) -> list[Catch]:
    rows = counting.rows(
        """SELECT rule, coalesce(sum(lines) FILTER (fits), 0), coalesce(sum(lines) FILTER (NOT fits), 0),
            first(url[:300] ORDER BY fits DESC, lines DESC, url),
            first(coalesce(item_name, title_name, database_names, '')[:200] ORDER BY fits DESC, lines DESC, url)
        FROM (SELECT *, reason IS NULL OR reason = 'ignored' AS fits FROM judged) GROUP BY rule"""
    )
    found = {row[0]: row[1:] for row in rows}
    return [Catch(number, rule, *found.get(number, ())) for number, rule in enumerate(rules, 1)]


@contextmanager
def _workspace(platform: Platform, rules: list[Rule]) -> Iterator[Counting]:
    with storage.scratch() as folder, duck.connect(folder) as db:
        counting = Counting(db, folder, platform)
        setup.load_rules(counting, rules)
        counting.run("macros")
        yield counting


def _judge(counting: Counting, lines: str, for_rules: dict[str, str]) -> None:
    columns = "".join(f", {sql} AS {name}" for name, sql in for_rules.items())
    counting.db.execute(f"CREATE TABLE events AS SELECT * {columns} FROM {lines}")
    counting.run("targets")


def _as_logged(url: str) -> str:
    """Path and query, encoded as a browser sends them."""
    try:
        parsed = urlsplit(url if url.startswith("/") or "://" in url.partition("?")[0] else f"//{url}")
        url = (parsed.path or "/") + (f"?{parsed.query}" if parsed.query else "")
    except ValueError:
        pass
    return quote(url, safe="%/:;=&?+@!$*',()[]|~")
