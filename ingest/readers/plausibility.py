"""Looks over a parsed log as a whole for signs that it is not what the publisher takes it for."""

from collections.abc import Iterator

from ingest.duck import Connection
from ingest.events import Doubt, ParsedPart
from ingest.readers.event_files import scan_files
from ingest.readers.missing_fields import missing_fields
from ingest.readers.readings import Section
from reports.core.errors import UserError

_CDN_AGENTS = r"(?i)^(amazon cloudfront|cloudflare|akamai|fastly|varnish|bunnycdn|keycdn|azure front door|cdn77)"
_IP_START = r'^[ "]*(\d+\.\d+\.\d+\.\d+($|[^\w.-])|\[?[0-9A-Fa-f]*:[0-9A-Fa-f]*:)'
_NO_AGENT = r"^(https?://|/|HTTP/\d|TLSv\d|\{|[\d.:, ]+$)"
_NO_USER = r"^(\d+\.\d+(m?s)?|[A-Z]{2}|HIT|MISS|BYPASS|EXPIRED|STALE|PASS|(TLS|ECDHE)[v_-].*|HTTP/.*|https?)$"
# By field: SQL for a value that cannot be one, and the effect.
_MISFITS = {
    "ip": (
        f"NOT regexp_matches(ip, '{_IP_START}')",
        "the IP address is none, so readers reach no library. If it is a host name, turn the server's lookups off.",
    ),
    "status": ("status NOT BETWEEN 100 AND 599", "the status is no HTTP status, so they do not count."),
    "user_agent": (
        f"regexp_matches(user_agent, '{_NO_AGENT}')",
        "the user agent is a URL, a number, a protocol or a JSON object, so robots cannot be told from readers.",
    ),
    "user_id": (
        f"regexp_matches(user_id, '{_NO_USER}')",
        "the user id is a duration, a country, a cache's result or a protocol, so readers merge.",
    ),
}
_OJS_FORMATS = ("ojs", "ojs_3.3")


def review(db: Connection, parts: list[ParsedPart], sections: list[Section], name: str) -> list[Doubt]:
    """Returns warnings. Raises UserError if no line at all fits the format."""
    if not parts:
        return [Doubt("empty", f"{name} has no lines.")]
    doubts = [*_unreadable(db, parts, name), *_user_agents(db, parts), *_hashed_addresses(db, parts)]
    for section in sections:
        member = section.parts[0].member_name
        start = f"In {member}: " if member != name else ""
        found = (*missing_fields(db, section), *_misplaced(db, section), *section.layout.doubts.items())
        doubts += [Doubt(kind, start + text) for kind, text in found]
    return doubts


def _events(db: Connection, parts: list[ParsedPart]) -> str:
    return scan_files(db, [part.path for part in parts])[0]


def _unreadable(db: Connection, parts: list[ParsedPart], name: str) -> Iterator[Doubt]:
    found = db.execute(
        f"""SELECT problem, detail, count(*), min(line) FROM {_events(db, parts)} WHERE problem IS NOT NULL
        GROUP BY ALL ORDER BY 3 DESC, 4"""
    ).fetchall()
    faults = [row for row in found if row[0] not in ("blank", "header")]
    if not faults:
        return
    unreadable = sum(row[2] for row in faults)
    records = sum(part.lines for part in parts) - sum(row[2] for row in found) + unreadable
    _, detail, _, line = faults[0]
    if unreadable == records and all(row[0] == "malformed" for row in faults):
        raise UserError(f"No line of {name} fits the format {parts[0].log_format}. Line {line:,}: {detail}")
    if (unreadable >= 10 and unreadable * 10 >= records) or (unreadable * 2 > max(records, 8)) or unreadable == records:
        yield Doubt(
            "unreadable",
            f"{unreadable:,} of {records:,} lines cannot be read. The commonest cause, as in line {line:,}: {detail} "
            "If the lines are sound, give the log's format, or say in log_fields what its fields mean.",
        )


def _user_agents(db: Connection, parts: list[ParsedPart]) -> Iterator[Doubt]:
    # The start of a log shows this as well as the whole.
    [(lines, cached, agent)] = db.execute(
        f"""SELECT sum(lines), sum(lines) FILTER (is_cdn), arg_max(user_agent, lines) FILTER (is_cdn)
        FROM (SELECT user_agent, count(*) AS lines, regexp_matches(user_agent, '{_CDN_AGENTS}') AS is_cdn
            FROM {_events(db, parts[:2])} WHERE problem IS NULL GROUP BY user_agent)"""
    ).fetchall()
    if cached and cached >= lines * 0.8:
        yield Doubt(
            "cdn_user_agent",
            f'Nearly every user agent is a CDN\'s ("{agent[:60]}"). This log cannot tell readers from robots, '
            "and lacks what the CDN served from its cache. Send the CDN's log instead.",
        )


def _misplaced(db: Connection, section: Section) -> Iterator[Doubt]:
    """Fields that are filled, but with something else. Events may have a hash for an IP address."""
    names = [name for name in _MISFITS if name not in ("ip", "user_id") or "ip" in section.layout.expected]
    # Few lines have a user id, and a few users may be called anything.
    counts = ", ".join(
        f"[count({'*' if name == 'user_id' else name}), count(*) FILTER ({_MISFITS[name][0]})]" for name in names
    )
    [found] = db.execute(f"SELECT {counts} FROM {_events(db, section.parts[:1])} WHERE problem IS NULL").fetchall()
    for name, (lines, others) in zip(names, found, strict=True):
        if others >= 5 and others >= lines * 0.8:
            yield Doubt(
                f"not_{name}",
                f"On {others / lines:.0%} of its lines, what is read as {_MISFITS[name][1]} If it is another field, "
                f"give the log's LogFormat or log_format string, or name the right field as {name} in log_fields.",
            )


def _hashed_addresses(db: Connection, parts: list[ParsedPart]) -> Iterator[Doubt]:
    parts = [part for part in parts if part.log_format in _OJS_FORMATS]
    if not parts:
        return
    [(hidden,)] = db.execute(
        f"""SELECT bool_and(customer_id IS NULL AND NOT regexp_matches(coalesce(ip, ''), '[.:]'))
        FROM {_events(db, parts)} WHERE problem IS NULL"""
    ).fetchall()
    if hidden:
        yield Doubt(
            "hashed_addresses",
            "OJS hashed every IP address and named no institution, so this usage counts only for The World. Turn on "
            "institutional statistics in OJS and give each institution its OJS id as an identifier, "
            "or send the web server's log instead.",
        )
