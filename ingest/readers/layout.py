"""What a format is made of."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ingest.readers import limits

# Without one of these, refusals, robots or every library's usage are miscounted.
EFFECTS = {
    "status": "no status, so refusals and errors count as usage",
    "user_agent": "no user agent, so robots count as readers",
    "ip": "no IP address, so readers merge and reach no library",
}
WEB_FIELDS = tuple(EFFECTS)


class Check(NamedTuple):
    """A line for which the SQL `fails` is true is unreadable, for `reason`. `detail` is a sentence."""

    fails: str
    reason: str
    detail: str


@dataclass(frozen=True)
class Layout:
    """How lines become events, as SQL expressions over `text`, the line.

    Each of `steps` names values for later steps, `checks` and `fields`. The keys of `fields` are those of
    events.FIELDS. `time` is a TIMESTAMPTZ, or a TIMESTAMP in UTC; a cast takes a time without an offset in the
    platform's zone. `url` may be absolute. No expression may raise an error, whatever the line.
    """

    name: str
    fields: Mapping[str, str]
    steps: Sequence[Mapping[str, str]] = ()
    checks: Sequence[Check] = ()
    header: str = "false"  # SQL: is a line that fails a check a header? One that starts with # is.
    blank: str = "false"  # SQL: or is it as good as empty, like a row of empty cells?
    has_escapes: bool = False  # Whether `logged` has Apache's and nginx's \x22 for a quote, and so on
    # What the preview, the warnings and `log_fields` need to know:
    logged: Mapping[str, str] = field(default_factory=dict)  # SQL for each logged field, by the log's name for it
    synonyms: Mapping[str, str] = field(default_factory=dict)  # Other names for those, as a rule's `where` has
    filled_from: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # By an event's field: logged fields
    expected: tuple[str, ...] = ()  # Those of WEB_FIELDS that a log in this format should have
    advice: Mapping[str, str] = field(default_factory=dict)  # By such a field: how to have the server log it
    missing: Mapping[str, str] = field(default_factory=dict)  # The entries of `log_fields` that the sample lacks
    doubts: Mapping[str, str] = field(default_factory=dict)  # By their kind: warnings that the sample gives cause for

    @property
    def is_web_log(self) -> bool:
        """Its lines have a URL, and unlike events they name no action."""
        return "url" in self.filled_from and "action" not in self.filled_from

    @property
    def ignored(self) -> list[str]:
        """The logged fields that fill no field of an event. A rule may still match them."""
        used = {name for names in self.filled_from.values() for name in names}
        return [name for name in self.logged if name not in used] if used else []


@dataclass(frozen=True)
class Sample:
    """The first lines of a file that are not blank, and which logged fields the publisher says fill an event's."""

    name: str
    lines: list[str] = field(default_factory=list)
    log_fields: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def records(self) -> list[str]:
        return [line for line in self.lines if not line.startswith("#")]

    @cached_property
    def objects(self) -> list[dict[str, Any]]:
        """The lines that are JSON objects."""
        found = []
        for line in self.records:
            if line.lstrip().startswith("{"):
                try:
                    found.append(json.loads(line))
                except (ValueError, RecursionError):
                    continue
        return found

    @cached_property
    def keys(self) -> set[str]:
        return {key for each in self.objects for key in each if key.isprintable() and 0 < len(key) < 100}

    @cached_property
    def flat_objects(self) -> list[dict[str, Any]]:
        """Each object's values by their path of keys, such as `request.headers.Host`."""
        return [{".".join(keys): value for keys, value in _leaves(each, ())} for each in self.objects]

    @cached_property
    def paths(self) -> dict[str, tuple[str, ...]]:
        """The keys that make up each path, since a key may hold dots itself."""
        found = {".".join(keys): keys for each in self.objects for keys, _ in _leaves(each, ())}
        return dict(sorted(found.items())[: limits.MOST_COLUMNS])

    def matching(self, pattern: re.Pattern[str]) -> int:
        return sum(1 for line in self.records if pattern.match(line))


def _leaves(record: dict[str, Any], above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in record.items():
        if not key.isprintable() or not 0 < len(key) < 100:
            continue
        if not isinstance(value, dict):
            yield (*above, key), value
        elif len(above) < limits.DEEPEST_JSON:
            yield from _leaves(value, (*above, key))


class Format:
    names: tuple[str, ...]  # By which it can be asked for. The first is the one that is shown.
    label: str

    @property
    def name(self) -> str:
        return self.names[0]

    def score(self, sample: Sample) -> int:
        """How many of the sample's records look like this format."""
        raise NotImplementedError

    def layout(self, sample: Sample) -> Layout:
        raise NotImplementedError

    def sections(self, sample: Sample, chunks: Iterable[bytes]) -> Iterator[tuple[Layout, bytes]]:
        """All lines in order, with their layout. A format whose layout can change within a file overrides this."""
        layout = self.layout(sample)
        return ((layout, chunk) for chunk in chunks)
