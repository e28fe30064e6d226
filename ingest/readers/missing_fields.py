"""Warns of a field that a log should have, and that its reading lacks."""

from collections.abc import Iterator
from difflib import get_close_matches

from ingest.duck import Connection
from ingest.events import Doubt
from ingest.readers.event_files import scan_files
from ingest.readers.formats.web import header_name
from ingest.readers.layout import EFFECTS, WEB_FIELDS, Layout
from ingest.readers.readings import Section
from reports.core.storage import printable_name

_FEW_LINES = 10
_MANY, _NEARLY_ALL = 0.2, 0.9
# Where a line has no peer, counting takes the last IP address of X-Forwarded-For.
_COLUMNS = {"customer_id": "affiliation", "query": "url", "ip": "coalesce(ip, forwarded_for)"}
_NO_COUNTRY = ("null", "(null)", "none", "unknown", "undefined", "n/a")
_ALL_ROBOTS = "an empty user agent, so readers count as robots"
_ASTRAY = (
    "Its user agents are in a field that is not read as such, so robots count as readers. Read it again with its "
    "LogFormat or log_format string as the log format, or name the field as user_agent in log_fields."
)
_CHANGED = (
    "If the server's format changed within this file, or two servers write to it, send each kind of line as a file of "
    "its own."
)
_MISSPELLED = (
    "Check the spelling against the fields that were found or ignored. Where a log does not name its fields, give its "
    "LogFormat or log_format string as the log format."
)


def missing_fields(db: Connection, section: Section) -> Iterator[Doubt]:
    layout = section.layout
    columns = {name: _COLUMNS.get(name, name) for name in (*WEB_FIELDS, *layout.missing)}
    counts = ", ".join(f"count(nullif({column}::VARCHAR, ''))" for column in columns.values())
    # The start shows this as well as the whole, and the end shows a change of the server's format.
    scan, _ = scan_files(db, [part.path for part in (*section.parts[:2], *section.parts[2:][-1:])])
    [(lines, with_action, with_agent, with_method, with_country, astray, *found)] = db.execute(
        f"""SELECT count(*), count(action), count(user_agent), count(method), count(country),
            count(*) FILTER ((user_agent IS NULL AND contains(extra, 'Mozilla/')) OR starts_with(referrer, 'Mozilla/')),
            {counts}
        FROM {scan} WHERE problem IS NULL"""
    ).fetchall()
    for name, filled in zip(columns, found, strict=True):
        is_lacking = lines > 0 and lines - filled >= _NEARLY_ALL * lines
        effect = _ALL_ROBOTS if name == "user_agent" and with_agent * 2 > lines else EFFECTS.get(name)
        start = f"{'Nearly all of its' if filled else 'Its'} lines have {effect}."
        logged = with_agent if name == "user_agent" else filled  # An empty user agent is a robot's.
        # A line of JSON may lack a key that others have.
        is_certain = lines >= _FEW_LINES or not (
            name in layout.filled_from or (name in layout.missing and _is_json(section))
        )
        if is_lacking and effect and (lookalike := section.lookalikes.get(name)):
            text = f"{start} The ignored field {lookalike} looks like it. If so, name it as {name} in log_fields."
        elif name == "user_agent" and lines and (astray * 10 >= lines or (not with_agent and _names_browsers(section))):
            text = _ASTRAY
        elif is_lacking and is_certain and name in layout.missing and not filled and not with_action:
            text = (
                f"log_fields takes {name} from {layout.missing[name]}, but it has no field of that name. {_MISSPELLED}"
            )
        elif name in layout.missing and name in layout.filled_from and (meant := _near_name(layout, name)):
            text = (
                f"log_fields takes {name} from {layout.missing[name]}, but it has no field of that name, so "
                f"{layout.filled_from[name][0]} is read instead. Did you mean {meant}?"
            )
        elif is_lacking and is_certain and name in layout.expected:
            advice = layout.advice.get(name, "Have the server log it.")
            text = f"{start} {advice} If another field has it, name that as {name} in log_fields."
        elif effect and not with_action and _lacks_in_part(section, name, lines, logged):
            text = f"Many of its lines have {EFFECTS[name]}. {_CHANGED}"
        else:
            continue
        yield Doubt(f"no_{name}", text)
    if not with_method:
        yield from _ignored_method(section)
    if not with_country:
        yield from _unread_country(section)


def _lacks_in_part(section: Section, name: str, lines: int, logged: int) -> bool:
    """An event may leave a field out, so there it takes another key that looks like it."""
    is_many = logged > 0 and lines - logged >= max(_FEW_LINES, _MANY * lines)
    return is_many and (bool(section.layout.expected) or name in section.lookalikes)


def _near_name(layout: Layout, name: str) -> str | None:
    """An ignored field whose name is a slip away from that in `log_fields`. Other names may be for other sources."""
    above, _, last = layout.missing[name].rpartition(".")
    beside = {header_name(each.rpartition(".")[2]): each for each in layout.ignored if each.rpartition(".")[0] == above}
    return next((beside[each] for each in get_close_matches(header_name(last), beside, 1, 0.8)), None)


def _unread_country(section: Section) -> Iterator[Doubt]:
    """Only of a web log, whose every line has the same kind of value there."""
    layout = section.layout
    if "action" in layout.filled_from or not (names := layout.filled_from.get("country")):
        return
    values = [line.get(names[0], "") for line in section.logged.values()]
    if unread := [value for value in values if len(value) > 2 and value.lower() not in _NO_COUNTRY]:
        yield Doubt(
            "no_country",
            f'Its {names[0]} has no two-letter codes but such as "{printable_name(unread[0][:40])}", so it gives no '
            "reader a country. Have the server log the ISO code, and name that as country in log_fields.",
        )


def _names_browsers(section: Section) -> bool:
    """Some formats of web logs keep nothing of what follows their own fields."""
    lines = section.first_lines.values()
    return bool(section.layout.expected) and sum("Mozilla/" in line for line in lines) * 10 >= len(lines)


def _ignored_method(section: Section) -> Iterator[Doubt]:
    """Many logs have no method. It is only missed where a line shows one that would not count."""
    if not (name := section.lookalikes.get("method")):
        return
    if any(line.get(name, "").upper() in ("HEAD", "OPTIONS", "PUT", "DELETE") for line in section.logged.values()):
        yield Doubt(
            "no_method",
            f"Its lines have no method, so a HEAD counts as a GET does. The ignored field {name} looks like it. "
            "If so, name it as method in log_fields.",
        )


def _is_json(section: Section) -> bool:
    return next(iter(section.first_lines.values())).lstrip().startswith("{")
