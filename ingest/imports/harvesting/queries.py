"""What a harvest asks for: a full report with every attribute and parent details, less what the service refuses."""

import datetime as dt
import re
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

from reports.core import fetching
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.counter import columns as col
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import AI_METRICS, WORLD_ID

REPORTS = ("PR", "TR", "DR", "IR")  # Every service has the first, so it shows whether a credential works.
PARENTS = "Include_Parent_Details"
_EXTENSIONS = (*col.EXTENSIONS, "Book_Segment_Count")
_END_OF_URL = re.compile(r"(?i)/r51(/status|/reports(/\w+)?)?\Z|/reports/[pdti]r(_\w\d)?\Z")


def split_url(text: str) -> tuple[str, str]:
    """A service's base URL and its `platform` value. People paste the URL of a call, too."""
    fetching.host_and_port(text := text.strip())
    parts = urlsplit(text)
    if parts.username is not None:
        raise UserError("Leave the name and password out of the URL. A COUNTER API takes an API key or a requestor id.")
    if len(text) > 500 or not text.isprintable() or " " in parts.path:
        raise UserError("This URL is too long, or has spaces in it.")
    query = dict(parse_qsl(parts.query))
    if others := sorted(query.keys() - {"platform"}):
        raise UserError(f"Give the base URL without {', '.join(others)}. Only platform= may follow it.")
    return f"{parts.scheme}://{parts.netloc}{_END_OF_URL.sub('', parts.path.rstrip('/'))}", query.get("platform", "")


@dataclass(frozen=True)
class Query:
    release: str
    report_id: str
    customer_id: str
    first: dt.date
    last: dt.date
    ai: bool = False
    left_out: frozenset[str] = frozenset()

    @property
    def details(self) -> list[str]:
        """Its attributes, and perhaps PARENTS."""
        definition = RELEASES[self.release].reports[self.report_id]
        # Only The World is broken down by place.
        unwanted = ("Institution", "Customer", *(() if self.customer_id == WORLD_ID else ("Country", "Subdivision")))
        names = [name for name in definition.attributes if not name.startswith(unwanted)]
        names += [PARENTS] if PARENTS in definition.switches else []
        return [name for name in names if name not in self.left_out]

    @property
    def extensions(self) -> list[str]:
        """Those of its details that the Code does not require."""
        return [name for name in self.details if name in _EXTENSIONS]

    @property
    def filters(self) -> dict[str, list[str]]:
        if not self.ai:
            return {}
        metrics = RELEASES[self.release].reports[self.report_id].filters["Metric_Type"]
        return {"Access_Method": ["Agent"], "Metric_Type": [name for name in metrics if name in AI_METRICS]}

    def parameters(self) -> dict[str, str]:
        return {
            "customer_id": self.customer_id,
            "begin_date": self.first.isoformat(),
            "end_date": last_day(self.last).isoformat(),
            "attributes_to_show": "|".join(name for name in self.details if name != PARENTS),
            "include_parent_details": "True" if PARENTS in self.details else "",
            **{name.lower(): "|".join(values) for name, values in self.filters.items()},
        }

    def to_leave_out(self, complaint: str) -> list[str]:
        """The least that may satisfy a service which refuses it. Nothing, if it has no details left."""
        named = [name for name in self.details if re.search(rf"(?i)\b{name}\b", complaint)]
        if named and len(named) < len([name for name in self.details if name != PARENTS]):
            return named  # Where it names them all, it only repeats the query.
        return self.extensions or ([PARENTS] if PARENTS in self.details else self.details)
