"""Charts as SVG, each with its figures as a table and as a download."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from django import template
from django.utils.text import slugify

from reports.core.web import charts
from reports.formats.sheets import Sheet

register = template.Library()


def _figures(title: str, head: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, Any]:
    return {
        "title": title,
        "head": head,
        "rows": rows,
        "filename": f"{slugify(title) or 'chart'}.csv",
        "download": f"data:text/csv;charset=utf-8,{quote(b''.join(Sheet(title, {}, head, rows).stream('csv')))}",
    }


@register.inclusion_tag("components/columns.html")
def month_chart(title: str, starts: Sequence[dt.date], values: Mapping[dt.date, charts.Number]) -> dict[str, Any]:
    """A column for each month, beside that of the year before where `values` has it. A missing month is no 0."""
    chart = charts.by_month(starts, values)
    width = 3 if chart["paired"] else 2
    rows = [(column["name"], column["value"], column["before"])[:width] for column in chart["columns"]]
    return chart | _figures(title, ("Month", title, "Year before")[:width], rows)


@register.inclusion_tag("components/columns.html")
def column_chart(title: str, rows: Iterable[Any], label: str = "Name", unit: str = "") -> dict[str, Any]:
    """A column for each (short label, value)."""
    bars = charts.as_bars(rows)
    chart = charts.columns([(bar.label, bar.value, None) for bar in bars], [str(bar.label) for bar in bars])
    return chart | _figures(title, (label, unit or title), [(bar.label, bar.value) for bar in bars])


@register.inclusion_tag("components/bars.html")
def bar_chart(title: str, rows: Iterable[Any], label: str = "Name", unit: str = "") -> dict[str, Any]:
    """A horizontal bar for each (label, value) or (label, value, URL)."""
    bars = charts.as_bars(rows)
    highest = max((bar.value for bar in bars), default=0) or 1
    drawn = [(bar, f"{bar.value / highest * 100:.2f}%") for bar in bars]
    return {"bars": drawn} | _figures(title, (label, unit or title), [(bar.label, bar.value) for bar in bars])
