"""URL rules that are valid, but can hardly be what was meant."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ingest.rules.presets import PRESETS
from ingest.rules.url_rules import group_names

Stored = Mapping[str, Any]


def rule_doubts(rules: Sequence[Stored], known: Sequence[Stored] = ()) -> Iterator[str]:
    """A sentence for each, but for those that are `known` already, and those of presets."""
    for number, rule in enumerate(rules, 1):
        if rule not in known and not any(rule in preset.rules for preset in PRESETS.values()):
            yield from (f"URL rule {number} {doubt}." for doubt in _doubts(rule, rules[: number - 1]))


def _doubts(rule: Stored, earlier: Sequence[Stored]) -> Iterator[str]:
    pattern = rule["pattern"]
    if pattern != pattern.strip():
        yield "begins or ends with a space, which no logged URL has, so it matches nothing"
    if rule["action"] in ("request", "investigation") and not {"item", "title"} & set(group_names(pattern)):
        yield "names no item or title, so its lines may count nothing. Add a group such as (?P<item>[^/?]+)"
    if pattern.lstrip("^").startswith(("http://", "https://", "https?://")):
        yield "begins with a scheme and host, but rules see only the path and query"
    if any(each["pattern"] == pattern and not {"statuses", "min_bytes", "where"} & {*each, *rule} for each in earlier):
        yield "has the pattern of an earlier rule, which always wins"
