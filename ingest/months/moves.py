"""An effect as people read it: a row for each month and audience, with the largest moves on top."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ingest.months.effects import Effect, Figure
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Institution, Month

COLUMNS = (
    "Platform",
    "Month",
    "Customer_ID",
    "Institution_Name",
    "Metric_Type",
    "Access_Method",
    "Before",
    "After",
    "Shifted",
)
Names = Mapping[int, tuple[str, str]]


@dataclass
class Move:
    platform: str
    month: str
    customer_id: str
    name: str
    figures: list[Figure]  # The one that stands for the row comes first.

    @classmethod
    def stored(cls, values: dict[str, Any]) -> "Move":
        return cls(**{**values, "figures": [Figure(*figure) for figure in values["figures"]]})

    @property
    def size(self) -> tuple[int, int]:
        return (self.figures[0].size, self.figures[0].shifted) if self.figures else (0, 0)

    def __str__(self) -> str:
        if not self.figures:
            return f"{self.month}, {self.name}: only Release 5 reports change"
        first = self.figures[0]
        move = f"{first.before:,} → {first.after:,}" if first.size else f"{first.shifted:,} of {first.before:,} shift"
        return f"{self.month}, {self.name}: {first.label} {move}"


def names_of(provider: int) -> Names:
    found = Institution.objects.filter(provider=provider).values_list("pk", "customer_id", "name")
    return {0: (WORLD_ID, WORLD_NAME)} | {pk: (customer_id, name) for pk, customer_id, name in found}


def moves_of(effects: list[tuple[Month, Effect]], names: Names | None = None) -> list[Move]:
    if not effects:
        return []
    names = names or names_of(effects[0][0].platform.provider_id)
    moves = [
        Move(month.platform.key, str(month), *names.get(audience, ("", "A deleted institution")), _ordered(figures))
        for month, effect in effects
        for audience, figures in effect
    ]
    return sorted(moves, key=lambda move: move.size, reverse=True)


def _ordered(figures: list[Figure]) -> list[Figure]:
    """Libraries go by requests, so those stand for the row unless another figure moves far more."""

    def weight(figure: Figure) -> tuple[int, int]:
        factor = 2 if (figure.metric, figure.access_method) == ("Total_Item_Requests", "Regular") else 1
        return figure.size * factor, figure.shifted * factor

    return sorted(figures, key=weight, reverse=True)


def rows(moves: Iterable[Move]) -> Iterator[tuple[object, ...]]:
    """In the order of COLUMNS."""
    for move in moves:
        whose = (move.platform, move.month, move.customer_id, move.name)
        yield from ((*whose, *figure) for figure in move.figures)
        if not move.figures:
            yield (*whose, "Only in Release 5", "", "", "", "")


def as_text(moves: Iterable[Move]) -> str:
    """Tab-separated. No name can break a line or steer the terminal."""
    lines = (["".join(c if c.isprintable() else " " for c in str(cell)) for cell in row] for row in rows(moves))
    return "\n".join("\t".join(line) for line in (COLUMNS, *lines))
