"""What is read from a report, in the same shape for every release and format. Names are those of tabular reports."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reports.core.errors import UserError

# Columns with their values, in the order of `columns.ORDER` and without blank ones. `dict()` makes a mapping of it.
Cells = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class ReportedException:
    code: int
    message: str = ""
    data: str = ""
    # For 3031, 3032 and 3040 in a report's header: the months of the report to which it applies.
    months: tuple[dt.date, ...] = ()
    # Release 5's Severity is Error or Fatal.
    is_severe: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"{self.code}: {self.message}" + (f" ({self.data})" if self.data else "")


@dataclass(frozen=True)
class Header:
    release: str
    report_id: str
    # Each row's counts are in this order.
    months: tuple[dt.date, ...]
    # Those of `months` that must not be imported, each with the cause.
    withheld: Mapping[dt.date, str] = field(default_factory=dict)
    # The columns that the report really has, whatever its Report_Attributes say.
    columns: tuple[str, ...] = ()
    institution_name: str = ""
    # As `namespace:value`, such as ISNI:0000000419369078. A proprietary one has its platform's namespace, if any.
    institution_ids: tuple[str, ...] = ()
    customer_id: str = ""
    created: dt.datetime | None = None
    created_by: str = ""
    registry_record: str = ""
    # Empty if the report was not limited to some metrics.
    metric_types: tuple[str, ...] = ()
    # Without the dates and Metric_Type. A Standard View has its fixed filters, whether or not it states them.
    filters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    exceptions: tuple[ReportedException, ...] = ()

    @property
    def by_member(self) -> bool:
        """Whether each row names its own customer."""
        return "Customer_ID" in self.columns or "Institution_Name" in self.columns


class Row(NamedTuple):
    """The usage of one platform, database, title, item or component, with one combination of attributes."""

    # What was used: its names and identifiers, and those of its parent and component.
    item: Cells
    # Data_Type, Section_Type, YOP, Access_Type, Access_Method, Attributed, and the country and subdivision.
    attributes: Cells
    # For each metric with any usage, a count for each of the header's months.
    counts: dict[str, Sequence[int]]
    # For each metric, the number of its row in a table, or of its report item in JSON.
    positions: dict[str, int]
    customer_id: str = ""
    institution_name: str = ""


@dataclass(frozen=True)
class Report:
    """It has been checked to its end, so reading its rows finds no more faults."""

    header: Header
    # May be called again. Rows can have the same item and attributes, and then add up.
    rows: Callable[[], Iterator[Row]]
    row_count: int = 0
    # Each metric's sum for each of the header's months.
    totals: Mapping[str, Sequence[int]] = field(default_factory=dict)
    # What its rows' positions count: "row" or "item".
    position_name: str = "row"
    # Its place in a file that has several, such as "sheet TR_J1".
    part: str = ""
    warnings: tuple[str, ...] = ()


class Refusal(UserError):
    """A file that cannot be read with certainty. The message names the file, the place and the cause."""

    def __init__(self, cause: str, place: str = "", name: str = "") -> None:
        super().__init__(cause)
        self.cause, self.place, self.name = cause.rstrip("."), place, name

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.name, self.place)))
        cause = self.cause if self.cause.endswith("?") else f"{self.cause}."
        return f"{where}: {cause}" if where else cause


class NoReport(Refusal):
    """A server's answer that has exceptions in place of a report."""

    def __init__(self, exceptions: Sequence[ReportedException]) -> None:
        super().__init__(f"it holds no report, only the exception {'; '.join(map(str, exceptions))}")
        self.exceptions = tuple(exceptions)
