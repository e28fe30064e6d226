"""Charts as SVG, each with its figures as a table and as a download."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from django import template
from django.utils.text import slugify

from reports.core.web import charts
from reports.core.web.world_map import shaded
from reports.formats.sheets import Sheet
from reports.models import Platform

register = template.Library()
_BESIDE_THE_MAP = 8


def _figures(title: str, head: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, Any]:
    return {
        "title": title,
        "head": head,
        "rows": rows,
        "filename": f"{slugify(title) or 'chart'}.csv",
        "download": f"data:text/csv;charset=utf-8,{quote(b''.join(Sheet(title, {}, head, rows).stream('csv')))}",
    }


@register.inclusion_tag("components/columns.html")
def month_chart(
    title: str,
    starts: Sequence[dt.date],
    values: Mapping[dt.date, charts.Number],
    compare: bool = True,
    imported: Collection[dt.date] = (),
) -> dict[str, Any]:
    """A column for each month, beside that of the year before where `values` has it. A missing month is no 0."""
    chart = charts.by_month(starts, values, compare=compare)
    for start, column in zip(starts, chart["columns"], strict=True):
        column["imported"] = start in imported
    chart["has_imported"] = any(column["imported"] and column["value"] for column in chart["columns"])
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


@register.inclusion_tag("components/world_map.html")
def world_map(title: str, counts: Mapping[str, int], platform: Platform, unit: str = "", other: int = 0) -> Any:
    """`counts` are by country code, with "" for the unknown. `other` is the sum of countries that are not named."""
    countries, legend = shaded({code: count for code, count in counts.items() if code})
    rest = [(name, count) for name, count in (("Other countries", other), ("Unknown", counts.get(""))) if count]
    rows = [*((country.name, country.value) for country in countries), *rest]
    top = [*rows[: min(len(countries), _BESIDE_THE_MAP - len(rest))], *rest]
    highest = max((count for _, count in top), default=1)
    return _figures(title, ("Country", unit or title), rows) | {
        "platform": platform,
        "countries": countries,
        "legend": legend,
        "top": [(name, count, f"{count / highest * 100:.2f}%") for name, count in top],
    }


@register.inclusion_tag("components/geoip_credit.html")
def geoip_credit(platform: Platform) -> dict[str, Any]:
    """For each page that shows countries. An earlier file's credit stays, as its months do."""
    return {"credits": sorted({each.credit for each in platform.geoip_files.all() if each.credit})}
