"""Which usage an imported report holds, and how a customer's reports of one kind and month answer a question together.

Stored rows never change. What a later report replaces is left out here, each time that they are read. So withdrawing
that report brings the earlier rows back.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from reports.counter import columns as col
from reports.counter import vocabulary as v
from reports.counter.definitions import Definition, Values
from reports.counter.releases import RELEASES
from reports.usage.imported.regions import ANY, Choice, Region, overlap, without

METRIC, METHOD = "Metric_Type", "Access_Method"
STORED_ACCESS_TYPE = dict(zip(v.R5_ACCESS_TYPES, v.ACCESS_TYPES, strict=True))
# The filters that choose among a column's values.
_BY_VALUE = (
    METRIC, METHOD, "Data_Type", "Parent_Data_Type", "Section_Type", "YOP", "Access_Type", "Attributed", "Country_Code",
    "Subdivision_Code",
)  # fmt: skip
# The filters that name content, each with the column that tells which rows pass.
BY_NAME = {"Database": "Database", "Item_ID": "Title", "Author": "Authors", "Item_Contributor": "Authors"}
# Others, such as Platform or a provider's own Site, only say whose report it is.
FILTERS = (*_BY_VALUE, *BY_NAME)
_SUBJECTS = {"PR": (), "DR": ("Database",), "TR": ("Title",), "IR": ("Title", "Item")}
# The columns that a row can do without, each with the one that an import must have to fill it.
_CAN_BE_BLANK = {
    **{name: name for name in (*col.WORK, "Book_Segment_Count", "Parent_Title", "Component_Title")},
    **{f"{area}_{form}": f"{area}_Code" for area in ("Country", "Subdivision") for form in ("Code", "Name")},
}
_NOT_AGENT = ~Choice.of(["Agent"])
# AI usage is in a report only where it was asked for, and Unique_Title metrics have no Section_Type.
_AI, _TITLE = frozenset(v.AI_METRICS), frozenset(v.TITLE_METRICS)
_FAMILIES = (frozenset(v.METRICS) - _AI - _TITLE, _TITLE, _AI)

Limits = tuple[tuple[Hashable, Choice], ...]


class Named(NamedTuple):
    """A filter that names content, as an attribute that is True for the usage that passes."""

    filter: str
    values: Values


def region_of(filters: Mapping[str, Sequence[str]]) -> Region:
    region: Region = {}
    for name, values in filters.items():
        if name == "YOP":
            region[name] = Choice.of(year for each in values for year in range(int(each[:4]), int(each[-4:]) + 1))
        elif name == "Access_Type":
            region[name] = Choice.of(STORED_ACCESS_TYPE.get(each, each) for each in values)
        elif name in _BY_VALUE:
            region[name] = Choice.of(values)
        elif name in BY_NAME:
            region[Named(name, tuple(sorted(each.casefold() for each in values)))] = Choice.of([True])
    return region


@dataclass(frozen=True)
class Question:
    metrics: frozenset[str]
    limits: Limits = ()
    # The columns without which no figure can be given, and those that can stay blank.
    needs: frozenset[str] = frozenset()
    wants: frozenset[str] = frozenset()


def question_of(definition: Definition, filters: Mapping[str, Values], columns: Values, metrics: Values) -> Question:
    """What a report with these filters and columns asks."""
    limits = region_of({name: values for name, values in filters.items() if name != METRIC})
    if METHOD not in limits:
        limits[METHOD] = _NOT_AGENT
    needs = {name for name in columns if name in (*col.USE, "Attributed")}
    # The Code has a value for an unknown year. A Standard View by year would be nothing else.
    can_be_unknown = {name for name in columns if name in _CAN_BE_BLANK} | (
        set() if definition.is_view else needs & {"YOP"}
    )
    wants = {_CAN_BE_BLANK.get(name, name) for name in can_be_unknown}
    return Question(frozenset(metrics), tuple(limits.items()), frozenset(needs - wants), frozenset(wants))


@dataclass(frozen=True)
class Coverage:
    release: str
    report_id: str
    filters: tuple[tuple[str, Values], ...]
    columns: frozenset[str]
    blanks: frozenset[str] = frozenset()
    has_ai: bool = False

    @property
    def master(self) -> str:
        return self.report_id[:2]

    @cached_property
    def possible(self) -> Region:
        """The values that the Code allows in such a report."""
        allowed = RELEASES[self.release].reports[self.master].filters
        region = region_of({name: values for name, values in allowed.items() if values})
        return region | {"YOP": Choice.of(range(1, 10_000)), METHOD: region[METHOD] & _NOT_AGENT}

    @cached_property
    def _stated(self) -> Region:
        return region_of(dict(self.filters))

    @property
    def holds_ai(self) -> bool:
        return self.holds(_AI) is not None

    def overlaps(self, other: "Coverage") -> bool:
        pairs = ((self.holds(family), other.holds(family)) for family in _FAMILIES)
        return any(mine and theirs and overlap(mine, theirs) for mine, theirs in pairs)

    @cached_property
    def _limits(self) -> Region:
        stated = self._stated.items()
        return {name: choice for name, choice in stated if name != METRIC and self.possible.get(name, ANY) & ~choice}

    @property
    def is_silent_on_ai(self) -> bool:
        """No filter of its own left AI usage out, so those metrics are merely absent."""
        return not self.has_ai and METRIC not in self._stated and METHOD not in self._limits

    def holds(self, family: frozenset[str]) -> Region | None:
        if not (metrics := Choice(family) & self._stated.get(METRIC, ANY)):
            return None
        region = self._limits | {METRIC: metrics}
        if family is not _AI:
            return region if METHOD in self.columns else overlap(region, {METHOD: _NOT_AGENT})
        region.pop(METHOD, None)
        was_asked = "Agent" in self._stated[METHOD] if METHOD in self._stated else METRIC in self._stated
        return region if was_asked or self.has_ai else None

    def knows(self, name: Hashable, family: frozenset[str]) -> bool:
        """Whether its rows can be told apart by this."""
        column = BY_NAME[name.filter] if isinstance(name, Named) else name
        if column == "Section_Type" and family is _TITLE:
            return False
        return column == METRIC or column in self.columns or column in _SUBJECTS[self.master]

    def unknowns(self, region: Region, wanted: Region, family: frozenset[str]) -> list[Hashable]:
        """What it would have to know, to tell the wanted rows from the others in a region of its own."""
        splitting = (
            name for name, choice in wanted.items() if region.get(name, ANY) & ~choice & self.possible.get(name, ANY)
        )
        return [name for name in splitting if not self.knows(name, family)]


class Piece(NamedTuple):
    """Some rows of the report at this place in the list."""

    place: int
    metrics: frozenset[str]
    limits: Limits


class Answer(NamedTuple):
    pieces: tuple[Piece, ...]
    # Why it is not all that was asked for.
    causes: tuple[str, ...]


@lru_cache(maxsize=500)
def answer(reports: tuple[Coverage, ...], question: Question) -> Answer:
    """`reports` are one customer's, of one release, kind and month, the oldest first. No usage is in two pieces."""
    metrics: dict[tuple[int, Limits], set[str]] = defaultdict(set)
    causes: list[str] = []
    for family in _FAMILIES:
        if asked := _asked(question, family):
            pieces, why = _Family(reports, question, family).answer(asked)
            causes += why
            for piece in pieces:
                metrics[piece.place, piece.limits] |= piece.metrics
    merged = tuple(Piece(place, frozenset(names), limits) for (place, limits), names in metrics.items())
    return Answer(merged, tuple(dict.fromkeys(causes)))


def is_whole(reports: tuple[Coverage, ...]) -> bool:
    """Whether their filters together leave out nothing that such a report has by default."""
    definition = RELEASES[reports[0].release].reports[reports[0].report_id]
    metrics = definition.preset.get(METRIC) or tuple(set(definition.filters[METRIC]) - _AI)
    return not answer(reports, question_of(definition, definition.preset, (), metrics)).causes


def _asked(question: Question, family: frozenset[str]) -> Region | None:
    region = overlap(dict(question.limits), {METRIC: Choice(question.metrics & family)})
    if region and family is _AI and "Agent" not in region.pop(METHOD, ANY):
        return None
    return region


class _Family:
    def __init__(self, reports: Sequence[Coverage], question: Question, family: frozenset[str]) -> None:
        self.reports, self.question, self.family = reports, question, family
        self.needs = question.needs - ({"Section_Type"} if family is _TITLE else {METHOD} if family is _AI else set())
        self.held = [report.holds(family) for report in reports]
        self.standing = {place: left for place in range(len(reports)) if (left := self._not_replaced(place))}

    def _not_replaced(self, place: int) -> list[Region]:
        """Rows that a later report covers only in part stay, and are never added to that report's."""
        report, held = self.reports[place], self.held[place]
        left = [held] if held else []
        for later in filter(None, self.held[place + 1 :]):
            cut = {
                name: choice
                for name, choice in later.items()
                if report.knows(name, self.family) or report.possible.get(name, ANY) & ~choice
            }
            left = [
                part
                for region in left
                for part in ([region] if report.unknowns(region, cut, self.family) else without(region, cut))
            ]
        return left

    def answer(self, asked: Region) -> tuple[list[Piece], list[str]]:
        newest_first = sorted(self.standing, reverse=True)
        pieces, missing = self._fill(asked, newest_first)
        for skipped in range(1, len(newest_first) if missing else 0):
            older, still_missing = self._fill(asked, newest_first[skipped:])
            if not still_missing:
                pieces, missing = older, []
                break
        if self.family is _AI and not self.standing and any(report.is_silent_on_ai for report in self.reports):
            missing = []
        causes = [cause for region in missing for cause in self._why_missing(region)]
        return pieces, causes + [cause for piece in pieces for cause in self._why_blank(piece)]

    def _fill(self, asked: Region, places: list[int]) -> tuple[list[Piece], list[Region]]:
        pieces, missing = [], [asked]
        for place in places:
            for region in self.standing[place]:
                left: list[Region] = []
                for wanted in missing:
                    if (part := overlap(wanted, region)) is None or self._lacks(place, part):
                        left.append(wanted)
                    else:
                        pieces.append(self._piece(place, part))
                        left += without(wanted, region)
                missing = left
        return pieces, [part for region in missing if (part := overlap(region, self.reports[0].possible))]

    def _lacks(self, place: int, part: Region) -> list[Hashable]:
        report = self.reports[place]
        needed = [name for name in sorted(self.needs) if not report.knows(name, self.family)]
        return [*needed, *report.unknowns(self.held[place] or {}, part, self.family)]

    def _piece(self, place: int, part: Region) -> Piece:
        report, held, asked = self.reports[place], self.held[place] or {}, dict(self.question.limits)
        limits = tuple(
            (name, choice)
            for name, choice in part.items()
            if name != METRIC
            and report.knows(name, self.family)
            and held.get(name, ANY) & ~choice
            # The question's own condition for content also finds it through the catalog.
            and not (isinstance(name, Named) and name in asked)
        )
        return Piece(place, part[METRIC].values, limits)

    def _why_missing(self, region: Region) -> list[str]:
        lacking = [
            _no_column(self.reports[place], name)
            for place, parts in self.standing.items()
            if any(overlap(region, part) for part in parts)
            for name in self._lacks(place, region)
        ]
        places = list(self.standing) or [len(self.reports) - 1]
        return lacking or [_filtered(self.reports[place]) for place in places]

    def _why_blank(self, piece: Piece) -> Iterator[str]:
        report = self.reports[piece.place]
        for name in sorted(self.question.wants - report.columns):
            yield _no_column(report, name)
        narrowed = {name for name, choice in piece.limits if not choice.all_but}
        for name in sorted(report.blanks):
            if name in self.needs or name in narrowed:
                yield f"some rows of the imported {report.report_id} have no {name}"


def _no_column(report: Coverage, name: Hashable) -> str:
    column = BY_NAME[name.filter] if isinstance(name, Named) else str(name)
    if column == "Section_Type" and column in report.columns:
        return f"the imported {report.report_id} has no Section_Type for Unique_Title metrics"
    lacking = {"Parent_Title": "parent details", "Component_Title": "component details"}
    return f"the imported {report.report_id} has no {lacking.get(column, f'column {column}')}"


def _filtered(report: Coverage) -> str:
    """Without the content that a filter names, which not every reader may see."""
    filters = [
        f"{name}={'|'.join(values)}" if name in _BY_VALUE else f"some values of {name}"
        for name, values in report.filters
    ]
    return f"the imported {report.report_id} holds only {' and '.join(filters) or 'usage that is not by AI'}"
