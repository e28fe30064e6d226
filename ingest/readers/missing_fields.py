"""Warns of a field that a log should have, and that its reading lacks."""

from collections.abc import Iterator

from ingest.duck import Connection
from ingest.events import Doubt
from ingest.readers.event_files import scan_files
from ingest.readers.layout import EFFECTS, WEB_FIELDS
from ingest.readers.readings import Section

_FEW_LINES = 10
_NEARLY_ALL = 0.9
# Where a line has no peer, counting takes the last IP address of X-Forwarded-For.
_COLUMNS = {"customer_id": "affiliation", "query": "url", "ip": "coalesce(ip, forwarded_for)"}
_ALL_ROBOTS = "an empty user agent, so readers count as robots"
_ASTRAY = (
    "Its user agents are in a field that is not read as such, so robots count as readers. Read it again with its "
    "LogFormat or log_format string as the log format, or name the field as user_agent in log_fields."
)
_MISSPELLED = (
    "Check the spelling against the fields that were found or ignored. Where a log does not name its fields, give its "
    "LogFormat or log_format string as the log format."
)


def missing_fields(db: Connection, section: Section) -> Iterator[Doubt]:
    layout = section.layout
    columns = {name: _COLUMNS.get(name, name) for name in (*WEB_FIELDS, *layout.missing)}
    counts = ", ".join(f"count(nullif({column}::VARCHAR, ''))" for column in columns.values())
    scan, _ = scan_files(db, [part.path for part in section.parts[:2]])  # The start shows this as well as the whole.
    [(lines, with_action, with_agent, astray, *found)] = db.execute(
        f"""SELECT count(*), count(action), count(user_agent),
            count(*) FILTER (user_agent IS NULL AND contains(extra, 'Mozilla/')), {counts}
        FROM {scan} WHERE problem IS NULL"""
    ).fetchall()
    for name, filled in zip(columns, found, strict=True):
        is_lacking = lines > 0 and lines - filled >= _NEARLY_ALL * lines
        effect = _ALL_ROBOTS if name == "user_agent" and with_agent * 2 > lines else EFFECTS.get(name)
        start = f"{'Nearly all of its' if filled else 'Its'} lines have {effect}."
        # A line of JSON may lack a key that others have.
        is_certain = lines >= _FEW_LINES or not (
            name in layout.filled_from or (name in layout.missing and _is_json(section))
        )
        if is_lacking and effect and (lookalike := section.lookalikes.get(name)):
            text = f"{start} The ignored field {lookalike} looks like it. If so, name it as {name} in log_fields."
        elif name == "user_agent" and astray * 10 >= lines > 0:
            text = _ASTRAY
        elif is_lacking and is_certain and name in layout.missing and not filled and not with_action:
            text = (
                f"log_fields takes {name} from {layout.missing[name]}, but it has no field of that name. {_MISSPELLED}"
            )
        elif is_lacking and is_certain and name in layout.expected:
            advice = layout.advice.get(name, "Have the server log it.")
            text = f"{start} {advice} If another field has it, name that as {name} in log_fields."
        else:
            continue
        yield Doubt(f"no_{name}", text)
    yield from _ignored_method(section)


def _ignored_method(section: Section) -> Iterator[Doubt]:
    """Many logs have no method. It is only missed where a line shows one that would not count."""
    if "method" in section.layout.filled_from or not (name := section.lookalikes.get("method")):
        return
    if any(line.get(name, "").upper() in ("HEAD", "OPTIONS", "PUT", "DELETE") for line in section.logged.values()):
        yield Doubt(
            "no_method",
            f"Its lines have no method, so a HEAD counts as a GET does. The ignored field {name} looks like it. "
            "If so, name it as method in log_fields.",
        )


def _is_json(section: Section) -> bool:
    return next(iter(section.first_lines.values())).lstrip().startswith("{")
