"""URL rules: what a line's URL says about the action and its content."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import duckdb

from ingest.duck import literal
from ingest.events import ACTIONS, SEARCH_TYPES
from reports.core.errors import UserError
from reports.counter.vocabulary import ITEM_TYPES, TITLE_TYPES

GROUPS = ("item", "title", "database", "customer_id", "click")
MOST_RULES = 500
LONGEST_PATTERN = 2_000


@dataclass(frozen=True)
class Rule:
    pattern: str
    action: str
    statuses: list[int] = field(default_factory=list)
    access_method: str | None = None
    search_type: str | None = None
    data_type: str | None = None
    min_bytes: int | None = None
    where: dict[str, str] = field(default_factory=dict)


def group_names(pattern: str) -> list[str]:
    """The names of a pattern's capturing groups in order, with "" for an unnamed one."""
    names, position, in_class = [], 0, False
    while position < len(pattern):
        rest = pattern[position:]
        step = 1
        if rest.startswith("\\Q"):
            step = rest.find("\\E") + 2 if "\\E" in rest else len(rest)
        elif rest[0] == "\\":
            step = 2
        elif in_class:
            step = rest.find(":]") + 2 if rest.startswith("[:") and ":]" in rest else 1
            in_class = rest[0] != "]"
        elif rest[0] == "[":
            in_class = True
            step = 3 if rest.startswith("[^]") else 2 if rest.startswith("[]") else 1
        elif rest.startswith(("(?P<", "(?<")):
            names.append(rest[rest.index("<") + 1 :].partition(">")[0])
        elif rest[0] == "(" and not rest.startswith("(?"):
            names.append("")
        position += step
    return names


def check_pattern(pattern: object) -> None:
    """Raises UserError unless RE2, which never backtracks, can compile it."""
    if not isinstance(pattern, str) or not 0 < len(pattern) <= LONGEST_PATTERN:
        raise UserError(f"a pattern is text of 1 to {LONGEST_PATTERN:,} characters")
    try:
        with duckdb.cursor() as db:
            db.execute(f"SELECT regexp_matches('', {literal(pattern)})")
    except duckdb.Error as error:
        cause = str(error).partition(": ")[2].splitlines()[0]
        raise UserError(f"{pattern} is not an RE2 pattern: {cause}") from error


def check_rules(rules: object) -> list[Rule]:
    """Check rules as platform.toml and `Platform.url_rules` hold them. The error names the rule and the cause."""
    if not isinstance(rules, list) or len(rules) > MOST_RULES:
        raise UserError(f"url_rules is a list of at most {MOST_RULES} rules, each under [[url_rules]].")
    for number, rule in enumerate(rules, 1):
        try:
            _check_rule(rule)
        except UserError as error:
            raise UserError(f"URL rule {number}: {error}.") from error
    return [Rule(**rule) for rule in rules]


def _check_rule(rule: Any) -> None:
    if not isinstance(rule, Mapping) or not {"pattern", "action"} <= set(rule):
        raise UserError("it needs a pattern and an action")
    known = [each.name for each in fields(Rule)]
    if unknown := sorted(set(rule) - set(known)):
        raise UserError(f"{unknown[0]} is not one of {', '.join(known)}")
    check_pattern(rule["pattern"])
    if unknown := sorted(set(group_names(rule["pattern"])) - {"", *GROUPS}):
        raise UserError(f"the group {unknown[0]} is not one of {', '.join(GROUPS)}")
    allowed = {
        "action": (*ACTIONS, "ignore"),
        "access_method": ("Regular", "TDM"),
        "search_type": SEARCH_TYPES,
        "data_type": tuple(sorted({*ITEM_TYPES, *TITLE_TYPES})),
    }
    for key, values in allowed.items():
        if key in rule and rule[key] not in values:
            raise UserError(f"{key} is {rule[key]!r}, which is not one of {', '.join(values)}")
    statuses = rule.get("statuses", [])
    if not isinstance(statuses, list) or not all(type(each) is int and 100 <= each < 600 for each in statuses):
        raise UserError("statuses is a list of HTTP statuses, such as [302]")
    if type(rule.get("min_bytes", 0)) is not int or not 0 <= rule.get("min_bytes", 0) < 2**63:
        raise UserError("min_bytes is a whole number")
    if not isinstance(rule.get("where", {}), Mapping):
        raise UserError("where is a table of fields and patterns, such as { content_type = '^application/pdf' }")
    for pattern in rule.get("where", {}).values():
        check_pattern(pattern)
