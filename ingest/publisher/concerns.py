"""An entry under "Needs attention" on Overview."""

import datetime as dt
from dataclasses import dataclass

MOST_MONTHS = 3
RECENT = dt.timedelta(days=14)


@dataclass(frozen=True)
class Concern:
    tone: str
    heading: str
    details: list[str]
    action: str
    url: str
