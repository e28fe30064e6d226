"""A log's preview, for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from ingest.readers.preview import Preview
from reports.core.storage import printable_name


def as_text(preview: Preview) -> str:
    return "\n".join(map(printable_name, _lines(preview)))


def _lines(preview: Preview) -> Iterator[str]:
    if not preview.readings:
        yield f"{preview.name}: {'cannot be read' if preview.error else 'has no lines to show'}"
    if preview.keys:
        yield "  Its keys:"
        yield from _pairs(preview.keys)
    for reading in preview.readings:
        yield from _reading(reading)
    if preview.suggested_log_fields:
        yield "  If these are right, add them under [log_fields] in platform.toml:"
        yield from (f'    {field} = "{name}"' for field, name in preview.suggested_log_fields.items())


def _reading(reading: Mapping[str, Any]) -> Iterator[str]:
    found = (
        f"{field} (from {' and '.join(names)})" if names and names != [field] else field
        for field, names in reading["found"].items()
    )
    yield f"{reading['file']}: read as {reading['format']}"
    yield f"  Found: {', '.join(found) or 'nothing'}"
    if reading["not_found"]:
        yield f"  Not found: {', '.join(reading['not_found'])}"
    yield f"  Ignored: {', '.join(reading['ignored']) or 'nothing'}"
    yield from (f"  {note}" for note in reading["notes"])
    for line in reading["lines"]:
        yield f"  Line {line['line']:,}: {line['text']}".rstrip()
        if line["problem"]:
            yield f"    It gives no event. {line['problem']}"
        fields = {f"{name} (UTC)" if name == "time" else name: value for name, value in line["fields"].items()}
        yield from _pairs(fields | {f"{name} (ignored)": value for name, value in line["ignored"].items()})


def _pairs(values: Mapping[str, str]) -> Iterator[str]:
    width = max(map(len, values), default=0)
    return (f"    {name:<{width}}  {value}" for name, value in values.items())
