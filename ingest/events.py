"""The parsed form of a line, which every reader gives and counting takes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

DOUBLE_CLICK_SECONDS = 30
FORMAT_VERSION = 2

ACTIONS = ("investigation", "request", "search", "no_license", "limit_exceeded", "ai_response")
SEARCH_TYPES = ("regular", "automated", "federated")
ORIGINS = ("prompt", "automatic", "preconfigured", "saved")

# What the line says. Two lines are the same when these are. NULL is "not logged", and stands for "" and "-" too.
FIELDS = {
    "time": "TIMESTAMP",  # UTC
    "ip": "VARCHAR",  # The peer as logged, in any spelling. It may be a host name or a hash.
    "forwarded_for": "VARCHAR",  # The whole header. Counting knows which proxies are trusted.
    "user_agent": "VARCHAR",  # Decoded. "" where a web log records the field and it is empty or "-".
    "user_id": "VARCHAR",
    "user_cookie": "VARCHAR",
    "session_id": "VARCHAR",
    "method": "VARCHAR",  # Upper case
    "host": "VARCHAR",
    "url": "VARCHAR",  # Path and query, still percent-encoded
    "status": "SMALLINT",
    "bytes": "BIGINT",
    "referrer": "VARCHAR",
    "content_type": "VARCHAR",
    "extra": "VARCHAR",  # A JSON object of further logged fields, for a rule's `where`
    "action": "VARCHAR",  # One of ACTIONS
    "usual_action": "VARCHAR",  # What the log's maker takes the URL for. It is the action on a platform without rules.
    "event_id": "VARCHAR",
    "item": "VARCHAR",
    "title": "VARCHAR",
    "database": "VARCHAR",  # Separated by |
    "search_type": "VARCHAR",  # One of SEARCH_TYPES
    "access_method": "VARCHAR",  # Regular or TDM
    "country": "VARCHAR",  # Two capital letters. Counting keeps only the codes of ISO 3166-1.
    "customer_id": "VARCHAR",  # Separated by |
    "response_id": "VARCHAR",
    "origin": "VARCHAR",  # One of ORIGINS
    "chunks": "STRUCT(item VARCHAR, chunk VARCHAR, used BOOLEAN, full_text BOOLEAN)[]",
    # A flat table's row is one chunk: `item` and these three.
    "chunk": "VARCHAR",
    "used": "BOOLEAN",
    "full_text": "BOOLEAN",
    # For unknown_items = "create", a JSON object with any of: name, data_type, authors (separated by |),
    # publication_date (yyyy-mm-dd), yop, doi, uri.
    "description": "VARCHAR",
    # What a header, cookie or variable says of the reader's institutions, as it was logged. Unlike `customer_id`, it
    # leaves the IP address to decide if it names none.
    "affiliation": "VARCHAR",
}

# A part has one row for each line, and may leave out fields that its format never has.
COLUMNS = {
    "line": "BIGINT",  # From 1 within its file
    "problem": "VARCHAR",  # One of reasons.UNREADABLE. Such a row has no day.
    "detail": "VARCHAR",  # For a problem: its cause
    "text": "VARCHAR",  # For a problem: the start of the line
    "day": "DATE",  # In the platform's time zone
    **FIELDS,
}


@dataclass(frozen=True)
class ParsedPart:
    """Consecutive lines of one file, as Parquet with COLUMNS."""

    path: Path
    member: int
    member_name: str
    log_format: str
    first_line: int
    lines: int


class Doubt(NamedTuple):
    """A warning that is not stored yet. Its text names what is implausible, the likely cause, and the remedy."""

    kind: str
    text: str


@dataclass(frozen=True)
class ParsedLog:
    parts: list[ParsedPart]
    warnings: list[Doubt]
    left_out: list[str]  # The warnings that name an archive's members
    readings: list[dict[str, Any]]  # See readers/readings.py
