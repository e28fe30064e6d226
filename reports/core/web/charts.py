"""The geometry of our charts. Widths are percentages, so that a chart fits any screen and its text keeps its size."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from reports.core.periods import add_months

TOP, BASE = 12, 192  # Of the plot, in pixels.
Number = int | float


@dataclass(frozen=True)
class Bar:
    label: str
    value: Number
    url: str = ""


def ticks(highest: Number) -> list[int]:
    """At most five round whole numbers, from 0 to `highest` or just above it."""
    rough = max(highest / 4, 1)
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    return [n * step for n in range(max(math.ceil(highest / step), 1) + 1)]


def short(number: int) -> str:
    for size, suffix in ((10**9, "bn"), (10**6, "m"), (10**3, "k")):
        if number >= size:
            return f"{number / size:g}{suffix}"
    return str(number)


def columns(rows: Sequence[tuple[str, Number | None, Number | None]], labels: Sequence[str]) -> Any:
    """Columns for rows of (name, value, value to compare with), with a label under each."""
    highest = max((value or 0 for _, *values in rows for value in values), default=0)
    marks = ticks(highest)
    paired = any(before is not None for *_, before in rows)
    slot = 100 / max(len(rows), 1)
    width = min(slot * (0.36 if paired else 0.62), 7)

    def box(value: Number | None, x: float) -> dict[str, str] | None:
        if not value:
            return None
        height = max(value / marks[-1] * (BASE - TOP), 1.5)
        return {"x": f"{x:.2f}%", "y": f"{BASE - height:.1f}", "width": f"{width:.2f}%", "height": f"{height:.1f}"}

    every = math.ceil(len(rows) / 12)
    drawn = []
    for n, (name, value, before) in enumerate(rows):
        middle = (n + 0.5) * slot
        drawn.append(
            {
                "name": name,
                "value": value,
                "before": before,
                "middle": f"{middle:.2f}%",
                "slot": {"x": f"{n * slot:.2f}%", "width": f"{slot:.2f}%"},
                "box": box(value, middle if paired else middle - width / 2),
                "before_box": box(before, middle - width),
                "label": labels[n] if n % every == 0 else None,
                "minor": len(rows) > 6 and n % (2 * every) != 0,
            }
        )
    grid = [{"y": f"{BASE - mark / marks[-1] * (BASE - TOP):.1f}", "label": short(mark)} for mark in marks]
    return {"columns": drawn, "grid": grid, "paired": paired, "blank": not highest}


def by_month(starts: Sequence[dt.date], values: Mapping[dt.date, Number], *, compare: bool = True) -> Any:
    rows = [(f"{m:%b %Y}", values.get(m), values.get(add_months(m, -12)) if compare else None) for m in starts]
    chart = columns(rows, [f"{month:%b}" for month in starts])
    # A year stands under its first label, which is another one where a narrow screen leaves labels out.
    labelled = [(start, column) for start, column in zip(starts, chart["columns"], strict=True) if column["label"]]
    for key, shown in (("year", labelled), ("narrow_year", [pair for pair in labelled if not pair[1]["minor"]])):
        for year, of_year in groupby(shown, lambda pair: pair[0].year):
            next(of_year)[1][key] = str(year)
    return chart


def as_bars(rows: Iterable[Any]) -> list[Bar]:
    return [row if isinstance(row, Bar) else Bar(*row) for row in rows]
