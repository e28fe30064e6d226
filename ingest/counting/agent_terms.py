"""The lists of user agents as SQL."""

import re
from collections.abc import Collection, Iterable

from ingest.duck import literal
from ingest.models import AgentPattern

Kind = AgentPattern.Kind


class AgentLists:
    """Expressions over `user_agent`."""

    def __init__(self, entries: Iterable[AgentPattern] | None = None) -> None:
        """Of these entries, or else of all that are active."""
        lists: dict[str, list[str]] = {kind: [] for kind in Kind.values}
        for entry in AgentPattern.objects.filter(active=True).order_by("id") if entries is None else entries:
            lists[entry.kind].append(entry.pattern)
        self._terms = {
            kind: _robots(patterns) if kind == Kind.ROBOT else _words(patterns)
            for kind, patterns in lists.items()
            if patterns
        }

    def kind(self) -> str:
        """The first kind that fits, in the order of `Kind`."""
        cases = " ".join(f"WHEN {matches} THEN '{kind}'" for kind, (matches, _) in self._terms.items())
        return f"CASE WHEN false THEN NULL::VARCHAR {cases} END"

    def name(self, kinds: Collection[str]) -> str:
        """The entry that matched, by `agent_kind`. Compiling a list is slow, so name only the `kinds` that occur."""
        cases = " ".join(f"WHEN '{kind}' THEN {name}" for kind, (_, name) in self._terms.items() if kind in kinds)
        return f"CASE agent_kind WHEN '' THEN NULL::VARCHAR {cases} END"


def _words(entries: list[str]) -> tuple[str, str]:
    ordered = sorted(entries, key=len, reverse=True)  # The longest name that fits is the one shown.
    words = "|".join(re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", entry) for entry in ordered)
    pattern = literal(f"(?i)(?:^|[^a-z0-9])({words})(?:$|[^a-z0-9])")
    found = f"regexp_extract(user_agent, {pattern}, 1)"
    spellings, lowered = (f"string_split({literal(text)}, chr(10))" for text in _both_cases("\n".join(ordered)))
    return f"regexp_matches(user_agent, {pattern})", f"{spellings}[list_position({lowered}, lower({found}))]"


def _both_cases(text: str) -> tuple[str, str]:
    return text, text.lower()


def _robots(entries: list[str]) -> tuple[str, str]:
    def matches(patterns: list[str]) -> str:
        return f"regexp_matches(user_agent, {literal('(?i)' + '|'.join(f'(?:{each})' for each in patterns))})"

    cases = " ".join(f"WHEN {matches([entry])} THEN {literal(entry)}" for entry in entries)
    return matches(entries), f"CASE {cases} END"
