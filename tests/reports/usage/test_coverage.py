"""What imported reports with different filters and columns give together, against looking at every single count."""

import itertools
import random

from reports.counter.releases import RELEASES
from reports.usage.imported.coverage import Coverage, answer, question_of

TR = RELEASES["5.1"].reports["TR"]
VALUES = {
    "Metric_Type": ("Total_Item_Requests", "Unique_Title_Requests", "No_License"),
    "Data_Type": ("Book", "Journal", "Report"),
    "Access_Type": ("Controlled", "Open", "Free_To_Read"),
    "Access_Method": ("Regular", "TDM"),
    "YOP": ("2020", "2021", "2022"),
}
COUNTS = [dict(zip(VALUES, values, strict=True)) for values in itertools.product(*VALUES.values())]


def _filters(chance):
    names = [name for name in VALUES if chance.random() < 0.3]
    return {name: tuple(chance.sample(VALUES[name], chance.randint(1, len(VALUES[name]) - 1))) for name in names}


def _passes(count, filters):
    return all(count[name] in values for name, values in filters.items())


def _gives(piece, report, count):
    """Its rows are all that pass the report's filters, and the piece's conditions choose among them."""
    assert {name for name, _ in piece.limits} <= report.columns
    values = count | {"YOP": int(count["YOP"])}
    chosen = all(values[name] in choice for name, choice in piece.limits)
    return chosen and count["Metric_Type"] in piece.metrics and _passes(count, dict(report.filters))


def test_no_count_is_given_twice_unasked_or_missing_without_a_cause():
    chance, whole, partial = random.Random(1), 0, 0
    for _ in range(400):
        has_all_columns = chance.random() < 0.5
        reports = tuple(
            Coverage(
                "5.1",
                "TR",
                tuple(_filters(chance).items()),
                frozenset(name for name in VALUES if has_all_columns or chance.random() < 0.6),
            )
            for _ in range(chance.randint(1, 4))
        )
        asked = _filters(chance)
        metrics = asked.get("Metric_Type", VALUES["Metric_Type"])
        found = answer(reports, question_of(TR, asked, (), metrics))
        whole, partial = whole + (not found.causes), partial + bool(found.causes)
        for count in COUNTS:
            givers = [piece.place for piece in found.pieces if _gives(piece, reports[piece.place], count)]
            holders = [place for place, report in enumerate(reports) if _passes(count, dict(report.filters))]
            if not _passes(count, asked):
                assert givers == []
            elif has_all_columns:
                assert givers == holders[-1:]  # The latest report that has it.
            assert len(givers) <= 1
            assert givers or found.causes or not _passes(count, asked)
    assert min(whole, partial) > 50
