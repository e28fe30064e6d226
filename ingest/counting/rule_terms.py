"""A platform's URL rules as SQL. Patterns are constants there, so that RE2 compiles each one once."""

from collections.abc import Callable

from ingest import events
from ingest.duck import literal
from ingest.rules.url_rules import GROUPS, Rule, group_names


def rule_columns(rules: list[Rule]) -> dict[str, str]:
    """For each rule that looks at more than URL and status: a column that says whether an event's other fields fit."""
    columns = {}
    for number, rule in enumerate(rules, 1):
        tests = [f"regexp_matches({_field(name)}, {literal(pattern)})" for name, pattern in rule.where.items()]
        if rule.min_bytes:
            tests.append(f"(bytes >= {rule.min_bytes:d} OR status = 304)")  # A 304 has no body to measure.
        if tests:
            columns[f"fits_rule_{number}"] = f"coalesce({' AND '.join(tests)}, false)"
    return columns


def _field(name: str) -> str:
    name = name.lower()
    if name in events.FIELDS:
        return f"coalesce({name}::VARCHAR, '')"
    pointer = "/" + name.replace("~", "~0").replace("/", "~1")
    return f"coalesce(json_extract_string(extra, {literal(pointer)}), '')"


def rule_terms(rules: list[Rule]) -> dict[str, str]:
    """Expressions over url, status, any_status, `rule_columns` and, for the groups, `rule`, which counts from 1."""
    others = rule_columns(rules)

    def first(test: Callable[[Rule], str]) -> str:
        cases = [
            f"WHEN {test(rule)} AND {f'fits_rule_{number}' if f'fits_rule_{number}' in others else 'true'} "
            f"AND regexp_matches(url, {literal(rule.pattern)}) THEN {number}"
            for number, rule in enumerate(rules, 1)
        ]
        return f"CASE {' '.join(cases)} END" if cases else "NULL::INTEGER"

    return {
        "first_fitting_rule": first(_status_fits),
        "first_matching_rule": first(lambda rule: "true"),
        **{f"rule_{group}": _group(rules, group) for group in GROUPS},
    }


def _status_fits(rule: Rule) -> str:
    if rule.action == "ignore" and not rule.statuses:
        return "true"
    statuses = ", ".join(f"{status:d}" for status in rule.statuses or (200, 304))
    return f"(any_status OR coalesce(status, 200) IN ({statuses}))"


def _group(rules: list[Rule], group: str) -> str:
    cases = []
    for number, rule in enumerate(rules, 1):
        names = group_names(rule.pattern)
        if group in names:
            # Only this form of regexp_extract reaches past the ninth group.
            labels = ", ".join(f"'g{place}'" for place in range(len(names)))
            captures = f"regexp_extract(url, {literal(rule.pattern)}, [{labels}])"
            places = [place for place, name in enumerate(names) if name == group]
            cases.append(f"WHEN {number} THEN concat({', '.join(f'{captures}.g{place}' for place in places)})")
    return f"CASE rule {' '.join(cases)} END" if cases else "NULL::VARCHAR"
