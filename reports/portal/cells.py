"""The cells of a report's preview. Each figure links to its explanation."""

from typing import NamedTuple
from urllib.parse import urlencode

from reports.building import ReportRequest
from reports.counter import columns as col
from reports.formats import Preview
from reports.usage.access import PublicScope, Scope

IDENTIFYING = (
    "Title", "Item", "Database", "Proprietary_ID", "Parent_Proprietary_ID", "Component_Proprietary_ID", "Metric_Type",
    *col.BREAKDOWNS,
)  # fmt: skip


class PreviewCell(NamedTuple):
    column: str
    value: str | float | None
    is_figure: bool
    url: str


def cells(
    scope: Scope, request: ReportRequest, parameters: dict[str, str], preview: Preview
) -> list[list[PreviewCell]]:
    page = scope.url("explain") if scope.opens("explain") and not isinstance(scope, PublicScope) else ""
    asked = {"report": request.definition.id, "release": request.release.number, **parameters}
    asked |= {"preview": "on"} if request.preview else {}
    start = preview.headings.index("Reporting_Period_Total")
    months = [{}, *({"month": f"{month:%Y-%m}"} for month in request.months)]
    rows = []
    for row in preview.rows:
        named = list(zip(preview.headings, row, strict=True))
        query = asked | {f"row.{name}": value for name, value in named if name in IDENTIFYING}
        if (platform := dict(named)["Platform"]) != request.platform.name:
            query["row.Platform"] = platform
        words = [PreviewCell(name, value, False, "") for name, value in named[:start]]
        figures = [
            PreviewCell(name, value, True, page and f"{page}?{urlencode(query | month)}")
            for (name, value), month in zip(named[start:], months, strict=False)
        ]
        rows.append(words + figures)
    return rows
