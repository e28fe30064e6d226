"""Finds a preset's copy among a platform's rules, and adds or corrects it.

`earlier_rules.json` has each preset's rules as they were released before. When you change a preset, add to it those
rules that you change or remove.
"""

import json
from functools import cache
from pathlib import Path

from ingest.rules.presets import PRESETS, preset_name, preset_rules
from ingest.rules.presets.parts import StoredRule


@cache
def earlier_rules() -> dict[str, list[StoredRule]]:
    found: dict[str, list[StoredRule]] = json.loads(Path(__file__).with_name("earlier_rules.json").read_bytes())
    return found


def presets_in(rules: list[StoredRule]) -> list[str]:
    """Those of which it has most rules, in this or an earlier version."""
    return [
        name
        for name, preset in PRESETS.items()
        if _has_most(rules, preset.rules) or _has_most(rules, earlier_rules().get(name, []))
    ]


def outdated_presets(rules: list[StoredRule]) -> list[str]:
    """A publisher may remove some of a correction's rules without being asked to take them again."""

    def corrections(name: str) -> list[StoredRule]:
        return [each for each in PRESETS[name].rules if each not in earlier_rules()[name]]

    return [name for name in presets_in(rules) if name in earlier_rules() and not _has_most(rules, corrections(name))]


def with_preset(rules: list[StoredRule], name: str) -> list[StoredRule]:
    """The preset takes the place of its earlier copy, or else comes last. The publisher's rules and edits all stay."""
    fresh = preset_rules(name)
    copied = [*fresh, *earlier_rules().get(preset_name(name), [])]
    if preset_name(name) not in presets_in(rules):
        return [*(each for each in rules if each not in copied), *fresh]
    places = [place for place, each in enumerate(rules) if _match(each) in map(_match, copied)]
    for own in (each for each in rules[places[0] : places[-1] + 1] if each not in copied):
        twins = [place for place, each in enumerate(fresh) if each in copied and _match(each) == _match(own)]
        if twins:
            fresh[twins[0]] = own
        else:
            # It must still win over the rules that count, but not take what the preset ignores.
            counting = (place for place, each in enumerate(fresh) if each in copied and _counts_any_line(each))
            fresh.insert(next(counting, len(fresh)), own)
    return [*rules[: places[0]], *fresh, *rules[places[-1] + 1 :]]


def _has_most(rules: list[StoredRule], wanted: list[StoredRule]) -> bool:
    present = [_match(each) for each in rules]
    return 2 * sum(_match(each) in present for each in wanted) > len(wanted)


def _match(rule: StoredRule) -> tuple[object, ...]:
    """Which lines it is for. A rule with another action for the same lines is an edited one."""
    return rule["pattern"], rule.get("where", {}), rule.get("statuses", []), rule.get("min_bytes", 0)


def _counts_any_line(rule: StoredRule) -> bool:
    return rule["action"] != "ignore" and "where" not in rule
