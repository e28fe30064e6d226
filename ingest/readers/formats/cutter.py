"""Takes a line apart at the separators of its format string, which is faster than a pattern."""

from ingest.duck import literal

_SEPARATORS = '"\t|[]; ,:'

# A variable's place among the tokens, or text.
Piece = int | str


class Cutter:
    """Finds the splits that take a line apart, and the conditions under which they are right."""

    def __init__(self) -> None:
        self.steps: list[dict[str, str]] = []
        self.conditions: list[str] = []
        self.values: dict[int, str] = {}

    def cut(self, value: str, pieces: list[Piece], depth: int) -> None:
        places = [piece for piece in pieces if isinstance(piece, int)]
        if not places:
            self.conditions.append(f"{value} = {literal(''.join(map(str, pieces)))}")
        elif len(places) == 1:
            self._strip(value, pieces, places[0])
        elif separator := _separator(pieces[pieces.index(places[0]) : pieces.index(places[-1])]):
            name, groups = f"split_{depth}_{places[0]}", _split(pieces, separator)
            self.steps += [{}] * (depth + 1 - len(self.steps))
            self.steps[depth] = {**self.steps[depth], name: f"string_split({value}, {literal(separator)})"}
            self.conditions.append(f"len({name}) = {len(groups)}")
            for number, group in enumerate(groups, 1):
                self.cut(f"{name}[{number}]", group, depth + 1)
        else:
            self.conditions.append("false")

    def _strip(self, value: str, pieces: list[Piece], place: int) -> None:
        at = pieces.index(place)
        before, after = "".join(map(str, pieces[:at])), "".join(map(str, pieces[at + 1 :]))
        if before or after:
            self.conditions.append(f"starts_with({value}, {literal(before)}) AND ends_with({value}, {literal(after)})")
            value = f"{value}[{len(before) + 1}:{-len(after) - 1}]"
        self.values[place] = value


def _separator(pieces: list[Piece]) -> str | None:
    between = "".join(piece for piece in pieces if isinstance(piece, str))
    return next((each for each in _SEPARATORS if each in between), None)


def _split(pieces: list[Piece], separator: str) -> list[list[Piece]]:
    groups: list[list[Piece]] = [[]]
    for piece in pieces:
        parts: list[Piece] = [*piece.split(separator)] if isinstance(piece, str) else [piece]
        groups[-1].append(parts[0])
        groups += [[part] for part in parts[1:]]
    return groups
