"""An institution's IP range as two columns, with its first and its last IP address."""

import itertools
import re

from ingest.setup.importers import values
from ingest.setup.records import BadValue, Record
from reports.core.tables import Table

FIRST, LAST = "first_ip", "last_ip"
_WORDS = {FIRST: ("first", "start", "starting", "begin", "from", "low", "lower"),
          LAST: ("last", "end", "ending", "to", "high", "upper")}  # fmt: skip
_NOUNS = ("ip", "ipv4", "ip address", "address", "ip range", "range")
HEADINGS = {
    heading: column
    for column, words in _WORDS.items()
    for word in words
    for noun in _NOUNS
    for heading in (f"{word} {noun}", f"{noun} {word}")
}
_IP_ADDRESS = re.compile(r"\d+(?:\.[\d*]+){3}|[\da-f]*:[\da-f]*:[\da-f:]*:[\da-f]*|[\da-f]+::[\da-f]*", re.IGNORECASE)


def further_headings(table: Table) -> dict[str, str]:
    """Headings such as From and To could mean anything, so they count only where IP addresses stand below them."""
    rows = [cells for _, cells in itertools.islice(table.sheet.rows(), table.header_row, table.header_row + 100)]
    found = {
        heading: column
        for place, heading in enumerate(table.headings)
        for column, words in _WORDS.items()
        if heading in table.other_columns
        and set(re.findall("[a-z]+", heading.lower())) & set(words)
        and any(_IP_ADDRESS.fullmatch(cells[place].strip()) for cells in rows if place < len(cells))
    }
    return found if sorted(found.values()) == [FIRST, LAST] else {}


def join_range(record: Record) -> None:
    """Move the two cells into `ip_ranges`. A first address alone is a range of its own."""
    found = record.values
    if FIRST not in found and LAST not in found:
        return
    if FIRST not in found or LAST not in found:
        raise BadValue(FIRST if FIRST in found else LAST, f"a range in two columns needs both {FIRST} and {LAST}")
    first, last = found.pop(FIRST), found.pop(LAST)
    if last and not first:
        raise BadValue(FIRST, f"it is empty, but {LAST} is not")
    text = f"{first}-{last}" if last and last != first else first
    found["ip_ranges"] = [*found.get("ip_ranges", ()), *record.parse(FIRST, values.ranges, text)]
    if not found.get("name"):
        found.pop("name", None)  # Such a table has a row for each range, and need not name the institution again.
