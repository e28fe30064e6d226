"""The reports of the made-up service that counted the demo's first year.

It counts simply. It lets double clicks through, so its figures differ a little from ours in the month that both have.
"""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from counterweb.demo import names
from counterweb.demo.catalog import DATABASE, DATABASE_NAME, Catalog, Row, network
from reports.core.periods import add_months, last_day
from reports.counter import columns as col
from reports.counter import vocabulary as v
from reports.counter.release51 import REPORTS
from reports.formats.delimited import write_tsv
from reports.formats.text import Cell, Table

_LINE = re.compile(r'(\S+) - (\S+) \[(\S+?:\d\d)\S+ \S+ "GET /(\w+)/(\S+) \S+ (\d+) \d+ "-" "(.*)"')
_DENIALS = {"403": "No_License", "429": "Limit_Exceeded"}
_ATTRIBUTES = {
    "PR": ("Access_Method",),
    "DR": ("Access_Method",),
    "TR": ("YOP", "Access_Type", "Access_Method"),
    "IR": (*col.WORK, "YOP", "Access_Type", "Access_Method"),
}
_PLATFORM = {"Platform": "Larkfield Online", "Publisher": "Larkfield Press"}
_DATABASE = {**_PLATFORM, "Database": DATABASE_NAME, "Proprietary_ID": f"tallyhouse:{DATABASE}"}

# What was used, such as ("item", its id), with the Access_Method and the metric.
Use = tuple[str, str, str, str]


class OldService:
    def __init__(self, catalog: Catalog, months: list[dt.date]) -> None:
        self.months = months
        self._titles = {title["id"]: title for title in catalog.titles}
        self._items = {item["id"]: item for item in catalog.items}
        self._segments = defaultdict(list)
        for item in catalog.items:
            self._segments[item.get("title_id")].append(item["id"])
        self._audiences = {
            network(key): (v.WORLD_ID, key, *([names.CONSORTIUM[0]] if member else []))
            for key, (*_, member) in names.INSTITUTIONS.items()
        }
        self._counts: dict[str, dict[Use, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0] * len(months)))

    def count(self, day: dt.date, lines: Iterable[str]) -> None:
        month, seen = self.months.index(day.replace(day=1)), set()
        for match in filter(None, map(_LINE.fullmatch, lines)):
            address, user, hour, section, rest, status, agent = match.groups()
            if "compatible" in agent or status == "206":
                continue
            for kind, key, metric, unique_to in self._uses(section, rest, status):
                if unique_to:
                    if (once := (address, agent, hour, unique_to, metric)) in seen:
                        continue
                    seen.add(once)
                for audience in self._audiences.get(address.rpartition(".")[0], (v.WORLD_ID,)):
                    self._counts[audience][kind, key, "Regular" if user == "-" else "TDM", metric][month] += 1

    def _uses(self, section: str, rest: str, status: str) -> Iterator[tuple[str, str, str, str]]:
        """Each with what it counts once for in a session, if it is a unique metric."""
        if section == "search":
            yield from (("platform", "", "Searches_Platform", ""), ("database", "", "Searches_Regular", ""))
        whole_book = section == "book" and rest.endswith("/download")
        keys = self._segments[rest.removesuffix("/download")] if whole_book else [rest.rpartition("/")[2]]
        for key in filter(self._items.__contains__, keys):
            if status in _DENIALS:
                yield "item", key, _DENIALS[status], ""
                continue
            title = self._items[key].get("title_id", "")
            for action in ("Investigations",) if rest.startswith("abs/") else ("Investigations", "Requests"):
                yield "item", key, f"Total_Item_{action}", ""
                yield "item", key, f"Unique_Item_{action}", key
                if title and self._titles[title]["data_type"] in v.BOOK_TYPES:
                    yield "item", key, f"Unique_Title_{action}", title

    def write(self, folder: Path) -> None:
        """The four full reports of each customer and of The World."""
        customers = {key: name for key, (name, *_) in names.INSTITUTIONS.items()}
        customers |= dict([names.CONSORTIUM, (v.WORLD_ID, v.WORLD_NAME)])
        for report_id, attributes in _ATTRIBUTES.items():
            shown = {*REPORTS[report_id].columns, *attributes, *(col.PARENT if report_id == "IR" else ())}
            columns = [name for name in col.ORDER if name in shown]
            months = [f"{col.MONTHS[month.month - 1]}-{month.year}" for month in self.months]
            cells: dict[tuple[str, str], tuple[str, ...] | None] = {}
            for customer, name in customers.items():
                rows = self._rows(report_id, columns, self._counts[customer], cells)
                headings = [*columns, "Metric_Type", "Reporting_Period_Total", *months]
                table = Table(headings, rows, self._header(report_id, customer, name))
                (folder / f"{name} {report_id}.tsv").write_bytes(b"".join(write_tsv(table)))

    def _rows(
        self,
        report_id: str,
        columns: list[str],
        uses: dict[Use, list[int]],
        cells: dict[tuple[str, str], tuple[str, ...] | None],
    ) -> Iterator[list[Cell]]:
        """`cells` keeps each thing's description from one customer to the next. Access_Method is the last column."""
        rows = defaultdict(list)
        for (used, key, method, metric), counts in uses.items():
            # A DR gives denials the database's own Data_Type.
            kind = "database" if report_id == "DR" and metric in _DENIALS.values() else used
            if (kind, key) not in cells:
                about = self._described(report_id, kind, key)
                cells[kind, key] = tuple(str(about.get(name, "")) for name in columns[:-1]) if about else None
            if (described := cells[kind, key]) and metric in REPORTS[report_id].filters["Metric_Type"]:
                rows[*described, method, metric].append(counts)
        for start, each in sorted(rows.items()):
            sums = list(map(sum, zip(*each, strict=True)))
            yield [*start, sum(sums), *sums]

    def _described(self, report_id: str, kind: str, key: str) -> Row:
        """Nothing if the report has no row for it."""
        if kind != "item":
            return {**_DATABASE, "Data_Type": "Platform" if kind == "platform" else "Database_Aggregated"}
        item = self._items[key]
        title = self._titles.get(item.get("title_id"), {})
        published = item.get("publication_date")
        use = {
            "Data_Type": (title or item)["data_type"],
            "YOP": published.year if published else title["yop"],
            "Access_Type": item.get("access_type") or title.get("access_type", "Controlled"),
        }
        if report_id in ("PR", "DR"):
            return _DATABASE | use
        parent = _title_cells(title) if title else {}
        if report_id == "TR":
            return parent and _PLATFORM | parent | use
        own = {"Item": item["name"], "DOI": item["doi"], "Data_Type": item["data_type"]}
        own |= {"Authors": item.get("authors", ""), "Publication_Date": published or ""}
        own["Article_Version"] = item.get("article_version", "")
        return _PLATFORM | use | own | {f"Parent_{name}": value for name, value in parent.items()}

    def _header(self, report_id: str, customer: str, name: str) -> list[tuple[str, str]]:
        parents = "; Include_Parent_Details=True" if report_id == "IR" else ""
        return [
            ("Report_Name", REPORTS[report_id].name),
            ("Report_ID", report_id),
            ("Release", "5.1"),
            ("Institution_Name", name),
            ("Institution_ID", f"tallyhouse:{customer}"),
            ("Metric_Types", ""),
            ("Report_Filters", ""),
            ("Report_Attributes", f"Attributes_To_Show={'|'.join(_ATTRIBUTES[report_id])}{parents}"),
            ("Exceptions", ""),
            ("Reporting_Period", f"Begin_Date={self.months[0]}; End_Date={last_day(self.months[-1])}"),
            ("Created", f"{add_months(self.months[-1], 1).replace(day=5)}T09:00:00Z"),
            ("Created_By", "Tallyhouse"),
            ("Registry_Record", ""),
        ]


def _title_cells(title: Row) -> Row:
    issn = title.get("online_issn", "")
    return {
        "Title": title["name"],
        "Data_Type": title["data_type"],
        "Proprietary_ID": f"tallyhouse:{title['id']}",
        "Online_ISSN": issn and f"{issn[:4]}-{issn[4:]}",
        "ISBN": title.get("isbn", ""),
    }
