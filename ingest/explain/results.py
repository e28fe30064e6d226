"""A finished explanation: its totals for anyone, and its lines for a publisher."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import Http404

from ingest import duck
from ingest.counting import reasons
from ingest.explain.explanations import MOST_COUNTED_LINES, MOST_OTHER_LINES
from ingest.explain.imported import Origin
from ingest.models import Part
from ingest.models.spikes import Explanation
from reports.core import storage
from reports.formats.sheets import Columns, Header, Sheet, SheetQuery
from reports.models import Platform, User
from reports.usage.parameters import one_of

RULES = {
    reasons.COUNTED: "It counts in this number.",
    "same_session": "The same item or title had already counted in that user session.",
    "elsewhere": "It counts, but not here: its Access_Type, YOP, Access_Method, database or kind of search is another, "
    "or it is a further line of one AI response.",
    **reasons.DROPPED,
}
_IMPORTED = "These are rows of imported reports, which have no log lines."
_MOST_IN_HEADER = 50


class Outcome(NamedTuple):
    name: str
    rule: str
    lines: int
    adds: int

    @property
    def label(self) -> str:
        return "In another number" if self.name == "elsewhere" else reasons.label(self.name)

    @property
    def kept(self) -> int:
        return min(self.lines, MOST_COUNTED_LINES if self.name == reasons.COUNTED else MOST_OTHER_LINES)


class Line(NamedTuple):
    outcome: str
    rule: str
    adds: int
    time_utc: str
    log: str
    line: int
    action: str
    text: str
    url_rule: str
    agent_pattern: str
    reader: str
    address: str
    user_agent: str


TOTAL_COLUMNS: Columns = {"Outcome": str, "Rule": str, "Lines": int, "Adds": int}
ORIGIN_COLUMNS: Columns = {"Month": str, "File": str, "Place": str, "Counted_By": str, "Adds": int}
LINE_COLUMNS: Columns = {
    name.title().replace("Utc", "UTC").replace("Url", "URL"): kind for name, kind in Line.__annotations__.items()
}


class ExplanationQuery(SheetQuery):
    table = one_of(("totals", "lines", "imported"))


def own_explanations(user: User, platform: Platform) -> QuerySet[Explanation]:
    """Someone who is no longer a publisher loses the ones with lines."""
    found = user.explanations.filter(platform=platform).select_related("job")
    return found if user.manages(platform) else found.filter(for_publisher=False)


class Account:
    def __init__(self, explanation: Explanation) -> None:
        assert explanation.account is not None
        self.explanation, self.stored = explanation, explanation.account
        self.figure, self.closed = self.stored["figure"], self.stored["closed"]
        found = self.stored["outcomes"]
        self.outcomes = [Outcome(name, rule, **found[name]) for name, rule in RULES.items() if name in found]
        self.line_count = sum(outcome.lines for outcome in self.outcomes)
        self.explained = sum(outcome.adds for outcome in self.outcomes)
        imported = self.stored.get("imported", {"adds": 0, "rows": 0})
        self.imported, self.imported_rows = imported["adds"], imported["rows"]
        self.origins = [Origin(*each) for each in self.stored.get("origins", ())]
        self.has_logs = self.stored.get("has_logs", True)

    def warnings(self) -> list[str]:
        found = []
        if self.closed:
            found.append(f"{self.closed:,} of it is from closed months, whose logs were deleted.")
        if (found_again := self.explained + self.closed + self.imported) != self.figure:
            found.append(
                f"Today's logs and rules give {found_again:,}, and the report has {self.figure:,}. "
                "Something has changed since these months were counted. The report follows with their next count."
            )
        return found

    def lines(self, outcome: str = "", offset: int = 0, limit: int | None = None) -> list[Line]:
        if not self.explanation.file:
            return []
        with storage.scratch() as folder, duck.connect(folder) as db:
            path = duck.literal(storage.local_path(self.explanation.file, folder))
            chosen = f"FROM read_parquet({path}) WHERE ? IN ('', outcome) LIMIT ? OFFSET ?"
            return [self._line(*row) for row in db.execute(chosen, [outcome, limit, offset]).fetchall()]

    def _line(self, outcome: str, adds: int, time: Any, log: int, member: int, line: int, *rest: Any) -> Line:
        action, text, rule, *others = rest
        url_rule = f"{rule}: {self.stored['rules'][rule - 1]}" if rule else ""
        name = self._files.get((log, member), f"Log {log}")
        details = [value or "" for value in (action, text, url_rule, *others)]
        return Line(outcome, RULES[outcome], adds, f"{time:%Y-%m-%d %H:%M:%S}", name, line, *details)

    @cached_property
    def _files(self) -> dict[tuple[int, int], str]:
        parts = Part.objects.filter(log__platform=self.explanation.platform_id)
        rows = parts.values_list("log", "member", "log__name", "member_name").distinct()
        return {
            (log, member): f"{name}/{inner}" if inner not in ("", name) else name for log, member, name, inner in rows
        }

    def sheet(self, table: str) -> Sheet:
        header: Header = {"Report_Name": "Explanation of a number", **self.explanation.description}
        header |= {"Figure": self.figure, "Warnings": self.warnings()}
        if table == "imported":
            if len(self.origins) < self.imported_rows:
                header["Warnings"] += [f"Only the first {len(self.origins):,} rows are listed."]
            return Sheet("explanation-imported", header, ORIGIN_COLUMNS, self.origins)
        if table == "totals":
            imported = [Outcome("imported", _IMPORTED, self.imported_rows, self.imported)] if self.origins else []
            header |= {"Imported_From": [str(each) for each in self.origins[:_MOST_IN_HEADER]]} if imported else {}
            return Sheet("explanation", header, TOTAL_COLUMNS, [*self.outcomes, *imported])
        if not self.explanation.for_publisher:
            raise Http404("Only the publisher sees lines.")
        cut = [outcome for outcome in self.outcomes if outcome.kept < outcome.lines]
        header["Warnings"] += [f"Only the first {each.kept:,} lines are listed for {each.name}." for each in cut]
        return Sheet("explanation-lines", header, LINE_COLUMNS, self.lines())


class LinesOf:
    """One outcome's lines, in a form that a paginator can slice."""

    def __init__(self, account: Account, outcome: Outcome) -> None:
        self.account, self.outcome = account, outcome

    def __len__(self) -> int:
        return self.outcome.kept

    def __getitem__(self, part: slice) -> Sequence[Line]:
        return self.account.lines(self.outcome.name, part.start, part.stop - part.start)
