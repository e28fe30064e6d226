"""Gives DuckDB the view `events`: the lines of the days to count, and of each following day's first seconds."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ingest import events
from ingest.counting import packs
from ingest.counting.packs import StoredPart
from ingest.counting.rule_terms import rule_columns
from ingest.counting.url_affiliations import naming_rules, with_url_affiliations
from ingest.counting.workspace import Counting
from ingest.models import PartDay
from ingest.readers import parts
from ingest.readers.formats.ojs import Ojs
from ingest.rules.url_rules import Rule

_VISITOR_FIELDS = (
    "ip", "forwarded_for", "user_agent", "user_id", "user_cookie", "session_id", "customer_id", "country",
    "outside_source", "affiliation",
)  # fmt: skip
TARGET_FIELDS = (
    "url", "action", "item", "title", "database", "method", "status", "search_type", "access_method", "description",
)  # fmt: skip
# A fingerprint decides which of two events with one event_id counts, so a line without an affiliation must keep the
# one that published figures rest on.
_FINGERPRINTED = ", ".join(name for name in events.FIELDS if name != "affiliation")
_ONE_DAY = dt.timedelta(days=1)


class _PartDay(NamedTuple):
    day: dt.date
    first_time: dt.datetime
    last_time: dt.datetime
    part: StoredPart


def load(counting: Counting, days: list[dt.date], window: dt.timedelta) -> None:
    platform, counted = counting.platform, set(days)
    # Until then, a day's lines can make double clicks of those of the day before.
    window_ends = {day: parts.midnight(day, platform.timezone) + window for day in (day + _ONE_DAY for day in days)}
    stored = PartDay.objects.filter(part__log__platform=platform, day__in=counted | set(window_ends))
    rows = stored.order_by("part__log", "part__member", "part__first_line", "day")
    fields = ("day", "first_time", "last_time", *(f"part__{field}" for field in packs.PART_FIELDS))
    part_days = [_PartDay(row[0], row[1], row[2], StoredPart(*row[3:])) for row in rows.values_list(*fields)]
    part_days = [each for each in part_days if each.day in counted or each.first_time <= window_ends[each.day]]
    ordered = list(dict.fromkeys(each.part for each in part_days))
    to_pack = defaultdict(list)
    for part, day in {each.part: each.day for each in part_days if each.day in counted}.items():
        to_pack[day].append(part)
    scan, present, places = packs.scan(counting, ordered, to_pack.values())

    counting.create("days", {"day": "DATE"}, [(day,) for day in days])
    ends = {day: end.replace(tzinfo=None) for day, end in window_ends.items()}
    counting.create(
        "wanted_days",
        {"day": "DATE", "window_end": "TIMESTAMP", "last_wanted": "TIMESTAMP"},
        ((day, ends.get(day), "infinity" if day in counted else ends[day]) for day in counted | set(ends)),
    )
    counting.create(
        "shared_times", {"day": "DATE", "first_time": "TIMESTAMP", "last_time": "TIMESTAMP"}, _overlaps(part_days)
    )
    _create_parts(counting, ordered, places)
    if any(part.outside_ai for part in ordered):
        present.add("outside_source")
    if any(part.log_format in Ojs.names for part in ordered):
        scan = _with_platforms_ojs_ids(counting, scan)
    _create_events(counting, scan, present)


def may_repeat(counting: Counting) -> bool:
    return bool(
        counting.rows("FROM shared_times LIMIT 1") or counting.rows("FROM events WHERE event_id IS NOT NULL LIMIT 1")
    )


def _create_parts(counting: Counting, ordered: list[StoredPart], places: list[int]) -> None:
    files = {file: number for number, file in enumerate(sorted({(part.log, part.member) for part in ordered}))}
    sources = {name: number for number, name in enumerate(sorted({part.source for part in ordered}))}
    columns = dict.fromkeys(("part", "stored_at", "log", "member", "first_line", "file", "source"), "BIGINT")
    counting.create(
        "parts",
        {**columns, "outside_source": "VARCHAR", "from_ojs": "BOOLEAN"},
        (
            (
                number,
                places[number],
                part.log,
                part.member,
                part.first_line,
                files[part.log, part.member],
                sources[part.source],
                part.source if part.outside_ai else None,
                part.log_format in Ojs.names,
            )
            for number, part in enumerate(ordered)
        ),
    )


def _with_platforms_ojs_ids(counting: Counting, scan: str) -> str:
    """OJS's ids for institutions belong to one installation, so each gets the platform's id before it."""
    prefix = counting.terms["ojs_prefix"]
    scoped = f"""CASE WHEN part IN (SELECT stored_at FROM parts WHERE from_ojs)
        THEN {prefix} || replace(customer_id, '|', '|' || {prefix}) ELSE customer_id END"""
    return f"(SELECT * REPLACE ({scoped} AS customer_id) FROM {scan})"


def _create_events(counting: Counting, scan: str, present: set[str]) -> None:
    rules = [Rule(**rule) for rule in counting.platform.url_rules]
    for_rules = rule_columns(rules)
    if naming_rules(rules):
        scan = with_url_affiliations(scan, rules)
        present.add("affiliation")
    if "usual_action" in present and not counting.platform.url_rules:
        scan = f"(SELECT * REPLACE (coalesce(action, usual_action) AS action) FROM {scan})"
        present.add("action")
    counting.db.execute(
        f"""CREATE VIEW events AS
        SELECT (parts.part << 32) + line - first_line AS id, file, source, outside_source, day,
            {", ".join(events.FIELDS)} {"".join(f", {sql} AS {name}" for name, sql in for_rules.items())}
        FROM {scan} AS scanned JOIN parts ON stored_at = scanned.part
        JOIN wanted_days USING (day) WHERE time <= last_wanted"""
    )

    for name, keys in (("visitor", _VISITOR_FIELDS), ("target", (*TARGET_FIELDS, *for_rules))):
        counting.terms.update(distinct_terms(name, keys, {*present, *for_rules}))

    fields = ", ".join(name for name in (*events.FIELDS, "outside_source") if name in present or name == "time")
    counting.terms.update(
        fields=fields,
        # Every field, so that the order it gives does not depend on which formats a batch happens to hold.
        fingerprint=f"md5_number(concat(json_array({_FINGERPRINTED}, outside_source)::VARCHAR, affiliation))",
    )


def distinct_terms(name: str, keys: Sequence[str], present: Collection[str]) -> dict[str, str]:
    """SQL for the distinct visitors or targets, numbered in order. It spends no time on fields that no file has."""
    kept = [key for key in keys if key in present] or [keys[0]]
    absent = "".join(f", NULL::{events.FIELDS.get(key, 'VARCHAR')} AS {key}" for key in keys if key not in kept)
    logged = ", ".join(kept)
    numbered = f"""(SELECT row_number() OVER (ORDER BY {logged})::INTEGER AS {name}, * {absent}
        FROM (SELECT DISTINCT {logged} FROM events))"""
    return {f"distinct_{name}s": numbered, f"{name}_hash": f"hash(0, {logged})"}


def _overlaps(part_days: list[_PartDay]) -> Iterator[tuple[dt.date, dt.datetime, dt.datetime]]:
    """The times of each day that more than one file covers. Only there can a line be repeated."""
    times: dict[tuple[dt.date, int, int], list[dt.datetime]] = defaultdict(list)
    for each in part_days:
        times[each.day, each.part.log, each.part.member] += [each.first_time, each.last_time]
    spans = sorted((key[0], min(seen), max(seen)) for key, seen in times.items())
    for day, of_day in itertools.groupby(spans, lambda span: span[0]):
        shared: list[list[dt.datetime]] = []
        covered_until = None
        for _, first, last in of_day:
            if covered_until and first <= covered_until:
                if not shared or first > shared[-1][1]:
                    shared.append([first, first])
                shared[-1][1] = max(shared[-1][1], min(last, covered_until))
            covered_until = max(covered_until or last, last)
        yield from ((day, first.replace(tzinfo=None), last.replace(tzinfo=None)) for first, last in shared)
