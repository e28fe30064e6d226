"""The badge and the small chart. They are plain SVG, so they need no script, font or stylesheet."""

from django.template.loader import render_to_string

from reports.core.periods import add_months, months_between
from reports.public.figures import Figures
from reports.usage.measures import Measure

CHART_WIDTH, CHART_HEIGHT = 360, 170
MOST_MONTHS = 24
_MARGIN, _BASE, _TALLEST = 16, 142, 66
_LETTER, _DIGIT, _COMMA, _PADDING = 6.1, 7, 3.5, 7  # At 11 pixels. Text is fitted to its width, whatever the font.


def badge(figures: Figures, measure: Measure) -> str:
    label, value = measure.label.lower(), f"{figures.totals[measure.counter_name]:,}"
    label_width = round(len(label) * _LETTER)
    value_width = round(sum(_COMMA if each == "," else _DIGIT for each in value))
    divide = label_width + 2 * _PADDING
    context = {
        "label": label,
        "value": value,
        "label_width": label_width,
        "value_width": value_width,
        "label_x": _PADDING,
        "value_x": divide + _PADDING,
        "divide": divide,
        "width": divide + value_width + 2 * _PADDING,
    }
    return render_to_string("public/badge.svg", context)


def chart(figures: Figures, measure: Measure) -> str:
    """The total since publication, over a column for each of the newest months."""
    period, values = figures.period, figures.monthly(measure.counter_name)
    starts = months_between(max(period.first, add_months(period.last, 1 - MOST_MONTHS)), period.last) if period else []
    highest = max((values.get(start, 0) for start in starts), default=0)
    slot = (CHART_WIDTH - 2 * _MARGIN) / max(len(starts), 1)
    width = min(slot * 0.72, 28)
    columns = []
    for place, start in enumerate(starts):
        if value := values.get(start):
            height = max(value / highest * _TALLEST, 1.5)
            box = {"x": _MARGIN + (place + 0.5) * slot - width / 2, "y": _BASE - height, "height": height}
            columns.append({"start": start, "value": value} | {name: f"{size:.1f}" for name, size in box.items()})
    context = {
        "label": measure.label.lower(),
        "total": figures.totals[measure.counter_name],
        "period": period,
        "starts": starts,
        "highest": highest,
        "columns": columns,
        "column_width": f"{width:.1f}",
        "incomplete": bool(figures.gaps),
    }
    return render_to_string("public/chart.svg", context)
