"""Events as JSON Lines. A JSON document has become that by the time it is here."""

import re
from collections.abc import Iterable, Iterator

from ingest.readers import limits
from ingest.readers.formats import event_fields, json_lines
from ingest.readers.formats.mapping import path_named
from ingest.readers.layout import Format, Layout, Sample

_KEY = re.compile(rb'"([\w .-]{1,30})"\s*:')
_URL = re.compile(r"(?:[A-Z]+ )?/|https?://")
_MOST_SPELLINGS = 5


class JsonEvents(Format):
    names = ("json", "jsonl", "ndjson")
    label = "Events as JSON or JSON Lines"

    def score(self, sample: Sample) -> int:
        """An event that lacks what it needs is still one, and is listed with its fault."""
        if _is_web_log_without_url(sample):
            return 0
        telling = {key for key in sample.keys if event_fields.field_named(key) in ("time", "action")}
        if "time" in sample.log_fields and path_named(sample.log_fields["time"], sample):
            return len(sample.objects)
        return sum(1 for each in sample.objects if not telling.isdisjoint(each))

    def sections(self, sample: Sample, chunks: Iterable[bytes]) -> Iterator[tuple[Layout, bytes]]:
        for chunk in chunks:
            # Planning a query for every field takes longer than running it on a small batch.
            small = len(chunk) < limits.MB // 2
            keys = {key.decode() for key in set(_KEY.findall(chunk))} if small else set(event_fields.NAMES)
            yield self._layout(keys | sample.keys, sample), chunk

    def _layout(self, keys: Iterable[str], sample: Sample) -> Layout:
        mapped = {field for field, name in sample.log_fields.items() if path_named(name, sample)}
        spellings = {"time": ["time"]}
        for key in sorted(set(keys) - {"time"}, key=lambda key: (key not in event_fields.NAMES, key)):
            if (name := event_fields.field_named(key)) and name not in mapped:
                spellings.setdefault(name, []).append(key)
        raw = {f"raw_{name}": found[:_MOST_SPELLINGS] for name, found in spellings.items()}
        seen = {name: tuple(key for key in found if key in sample.keys) for name, found in spellings.items()}
        return Layout(
            self.name,
            event_fields.fields(spellings),
            [*json_lines.steps(raw), event_fields.cleaned(spellings)],
            [*json_lines.CHECKS, *event_fields.nesting_checks(spellings), *event_fields.checks(spellings)],
            filled_from={name: found for name, found in seen.items() if found},
        )


def _is_web_log_without_url(sample: Sample) -> bool:
    """Its URL is under a key that we do not know, so that every line would be a bad event."""
    if any(event_fields.field_named(path) in ("url", "action") for path in sample.paths):
        return False
    if "url" in sample.log_fields and path_named(sample.log_fields["url"], sample):
        return False
    return any(_URL.match(str(value)) for each in sample.flat_objects for value in each.values())
