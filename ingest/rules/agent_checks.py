"""Tries entries for the lists of user agents, with the very SQL that counts."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import duckdb

from ingest.counting import batches, count_days
from ingest.counting.agent_terms import AgentLists
from ingest.duck import literals
from ingest.models import AgentPattern, Day
from ingest.rules.url_rules import check_pattern
from reports.core.errors import UserError
from reports.models import Month, Platform

LONGEST_PATTERN = 300
MOST_LINES, MOST_PLATFORMS, MOST_DAYS = 1_000_000, 10, 92
_WEBKIT, _BLINK = "AppleWebKit/605.1.15 (KHTML, like Gecko)", "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0"
# An entry that fits one of these would drop real readers: a sign of the wrong file, or of a slip.
_BROWSERS = {
    "Chrome on Windows": f"Mozilla/5.0 (Windows NT 10.0; Win64; x64) {_BLINK} Safari/537.36",
    "Edge": f"Mozilla/5.0 (Windows NT 10.0; Win64; x64) {_BLINK} Safari/537.36 Edg/130.0.0.0",
    "Opera": f"Mozilla/5.0 (Windows NT 10.0; Win64; x64) {_BLINK} Safari/537.36 OPR/115.0.0.0",
    "Chrome on Android": f"Mozilla/5.0 (Linux; Android 10; K) {_BLINK} Mobile Safari/537.36",
    "Samsung Internet": f"Mozilla/5.0 (Linux; Android 14; SAMSUNG SM-S918B) {_BLINK} SamsungBrowser/26.0 Safari/537.36",
    "a Chromebook": f"Mozilla/5.0 (X11; CrOS x86_64 14541.0.0) {_BLINK} Safari/537.36",
    "Firefox": "Mozilla/5.0 (X11; Ubuntu; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    "Safari": f"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) {_WEBKIT} Version/17.6 Safari/605.1.15",
    "an iPhone": f"Mozilla/5.0 (iPhone; CPU iPhone OS 17_6 like Mac OS X) {_WEBKIT} Mobile/15E148 Safari/604.1",
    "an iPad": f"Mozilla/5.0 (iPad; CPU OS 17_6 like Mac OS X) {_WEBKIT} CriOS/130.0 Mobile/15E148 Safari/604.1",
}


def check_entry(kind: str, pattern: str) -> None:
    if len(pattern) > LONGEST_PATTERN or not pattern.isprintable():
        raise UserError(f"a pattern has at most {LONGEST_PATTERN} printable characters")
    if kind == AgentPattern.Kind.ROBOT:
        check_pattern(pattern)
    if browser := _first_browser([AgentPattern(kind=kind, pattern=pattern)]):
        raise UserError(f"{pattern} matches an ordinary browser ({browser}), so real readers would be miscounted")


def check_robots_together(new: Sequence[str]) -> None:
    """Counting makes one pattern of them all, which may be too large or give two groups one name."""
    stored = AgentPattern.objects.filter(kind=AgentPattern.Kind.ROBOT, active=True).exclude(pattern__in=new)
    _first_browser([*stored, *(AgentPattern(kind=AgentPattern.Kind.ROBOT, pattern=pattern) for pattern in new)])


def _first_browser(entries: list[AgentPattern]) -> str:
    agents = f"(SELECT unnest([{literals(_BROWSERS)}]) AS name, unnest([{literals(_BROWSERS.values())}]) AS user_agent)"
    try:
        with duckdb.cursor() as db:
            found = db.execute(f"SELECT name FROM {agents} WHERE {AgentLists(entries).kind()} IS NOT NULL").fetchall()
    except duckdb.Error as error:
        cause = str(error).partition(": ")[2].partition(":")[0].splitlines()[0][:100]
        raise UserError(f"it cannot be joined with the other patterns ({cause}). A \\Q needs its \\E") from error
    return found[0][0] if found else ""


class Effect(NamedTuple):
    platform: Platform
    first: dt.date
    last: dt.date
    counted: int
    dropped: int
    user_agents: list[tuple[str, int]]  # The commonest of the dropped lines.


def effects(entries: Sequence[AgentPattern]) -> Iterator[Effect]:
    """The lines that count without these entries and not with them, on the newest days of each platform."""
    others = AgentLists(AgentPattern.objects.filter(active=True).exclude(pk__range=(entries[0].pk, entries[-1].pk)))
    for platform, days in _newest_days().items():
        counted, dropped = 0, Counter[str]()
        for batch in batches(platform, days):
            with count_days(platform, batch, agents=others) as counting:
                for user_agent, drops, lines in counting.rows(
                    f"""SELECT user_agent, access_method <> 'TDM' AND {AgentLists(entries).kind()}
                        NOT IN ('federated', if(kind = 'ai_response', 'ai_agent', '')), sum(n)
                    FROM (
                        SELECT user_agent, access_method, kind, count(*) AS n FROM lines JOIN visitors USING (visitor)
                        WHERE reason = 'counted' GROUP BY ALL
                    ) GROUP BY ALL"""
                ):
                    counted += lines
                    dropped[user_agent] += lines if drops else 0
        yield Effect(platform, min(days), max(days), counted, dropped.total(), (+dropped).most_common(5))


def _newest_days() -> dict[Platform, list[dt.date]]:
    """As many as a page can wait for."""
    chosen: dict[Platform, list[dt.date]] = {}
    closed = set(Month.objects.filter(state=Month.State.CLOSED).values_list("platform", "start"))
    room = MOST_LINES
    for day in (
        Day.objects.filter(lines__gt=0).select_related("platform").order_by("-date")[: MOST_PLATFORMS * MOST_DAYS]
    ):
        has_place = day.platform in chosen or len(chosen) < MOST_PLATFORMS
        if has_place and day.lines <= room and (day.platform_id, day.date.replace(day=1)) not in closed:
            chosen.setdefault(day.platform, []).append(day.date)
            room -= day.lines
    return chosen
