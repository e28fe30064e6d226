"""Which tests there are, and which of them a run takes."""

from collections.abc import Sequence

from ingest.audit import release5, release51
from ingest.audit.cases import Case
from reports.core.errors import UserError

CASES = {"5.1": release51.CASES, "5": release5.CASES}
# Release 5 has stages where Release 5.1 has numbered tests.
FORMAT_TEST = {"5.1": "E.2.1", "5": "Formats"}
ROUTE_TEST = {"5.1": "E.2.2", "5": "Delivery"}
VIEW_TEST = "Views"


def is_chosen(test: str, wanted: Sequence[str]) -> bool:
    """A name also stands for the tests under it, as E.5 and B3 do. No names stand for all."""
    name = test.lower()
    return not wanted or any(
        name == each or name.startswith((f"{each}.", f"{each}-")) for each in map(str.lower, wanted)
    )


def cases_of(release: str, wanted: Sequence[str]) -> list[Case]:
    return [case for case in CASES[release] if is_chosen(case.test, wanted)]


def check_names(releases: Sequence[str], wanted: Sequence[str]) -> None:
    names = dict.fromkeys(
        name
        for release in releases
        for name in (FORMAT_TEST[release], ROUTE_TEST[release], VIEW_TEST, *(case.test for case in CASES[release]))
    )
    for each in wanted:
        if not any(is_chosen(name, [each]) for name in names):
            raise UserError(f"There is no audit test {each!r}. There are: {', '.join(names)}")
