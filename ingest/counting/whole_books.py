"""Refuses a day whose uses of whole books would fill the disk. steps/whole_books.sql has the method."""

from ingest.counting.workspace import Counting
from reports.core.errors import UserError, shown

MOST_STEPS = 2_000_000
MOST_ROWS = 50_000_000

_STEPS = "SELECT day, title, count(*) AS size FROM whole_touches GROUP BY ALL"
_ROWS = """SELECT day, title, audiences * segments AS size
    FROM (
        SELECT day, title, count(DISTINCT audience) AS audiences FROM whole_lines JOIN audiences USING (visitor, day)
        GROUP BY ALL
    ) JOIN (SELECT day, title, count(*) AS segments FROM set_members GROUP BY ALL) USING (day, title)"""


def check_limits(counting: Counting) -> None:
    if not counting.rows("FROM whole_lines LIMIT 1"):
        return
    for sizes, most, what in (
        (_STEPS, MOST_STEPS, "uses of segments that must be counted one by one"),
        (_ROWS, MOST_ROWS, "figures, one for each segment and institution"),
    ):
        by_day = f"SELECT day, sum(size) AS total, arg_max(title, size) FROM ({sizes}) GROUP BY day"
        for day, size, title in counting.rows(f"{by_day} HAVING total > {most} ORDER BY day"):
            key = counting.platform.titles.get(pk=title).key
            raise UserError(
                f"On {day}, uses of whole books, above all of {shown(key)}, make {size:,} {what}. The limit for a day "
                f"is {most:,}. If a robot made them, add its IP address to excluded_ips. Otherwise give the book's "
                "download an item of its own in the catalog and the URL rules."
            )
