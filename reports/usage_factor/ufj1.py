"""UFJ1, and the table of items with which anyone can check it."""

from collections.abc import Iterable, Iterator, Sequence

from reports.formats.sheets import Columns, Header, Sheet
from reports.usage_factor.ranking import Computation, Factor, Ranking
from reports.usage_factor.works import LEFT_OUT, Work

NAME = "Usage Factor: Journals (UFJ1) Report"
COLUMNS: Columns = {
    "Subject": str, "Rank": int, "Journal": str, "Print_ISSN": str, "Online_ISSN": str, "DOI": str,
    "Proprietary_ID": str, "Items": int, "Usage_Factor": int, "Lower_95": int, "Upper_95": int,
}  # fmt: skip
ITEM_COLUMNS: Columns = {
    "Journal": str, "Journal_Proprietary_ID": str, "Item": str, "DOI": str, "Proprietary_ID": str, "Version_Of": str,
    "Published": str, "Article_Type": str, "Article_Version": str, "Total_Item_Requests": int, "Counted_Value": int,
    "Left_Out": str,
}  # fmt: skip

METHOD = (
    "The median, over a journal's items published in the period, of each item's Total_Item_Requests in the same "
    "period (The World, Access_Method Regular, any Access_Type). The versions AO and SMUR, editorial board lists, "
    "subscription information and permission details are left out. Articles are research articles, short "
    "communications and reviews."
)
OWN_CHOICES = (
    "These choices are ours, because only a summary of the 2014 Code of Practice for Usage Factors was available. "
    "An item that nobody requested counts as 0. An item is dated by its publication date, else its YOP. A blank "
    "version is VoR. An item without an article type counts in all content only. The countable versions of a work are "
    "one item. The median is rounded half up, and equal factors share a rank. The 95% interval is the exact one from "
    "order statistics, and is blank below six items."
)
SUBJECTS = (
    "Journals are ranked within a subject only, and factors cannot be compared across subjects. The list of subjects "
    "is our own, not the standard's Appendix D."
)


def report(ranking: Ranking) -> Sheet:
    header = _header(NAME, ranking) | {"Subjects": SUBJECTS, "Warnings": ranking.warnings, "Created": ranking.created}
    return Sheet(_file_name("UFJ1", ranking), header, COLUMNS, map(_row, ranking.factors), unlabelled=4)


def item_table(ranking: Ranking, rows: Iterable[Sequence[object]]) -> Sheet:
    check = "A journal's factor is the median of its Counted_Value column, rounded half up. Blank cells are no values."
    header = _header("Usage Factor: Items behind UFJ1", ranking) | {"How_To_Check": check, "Created": ranking.created}
    return Sheet(_file_name("UFJ1-items", ranking), header, ITEM_COLUMNS, rows, unlabelled=4)


def item_rows(computation: Computation, journal: str = "") -> Iterator[list[object]]:
    """A row for each item of the period. A work's value stands beside the first of its versions that counts."""
    works = (work for work in computation.works if journal in ("", work.journal.key))
    for work in sorted(works, key=lambda work: (work.journal.name, work.journal.key, work.head.key)):
        yield from _work_rows(computation, work)


def _work_rows(computation: Computation, work: Work) -> Iterator[list[object]]:
    prefix, head = computation.platform.key, work.head
    left_out = work.left_out(computation.variant)
    first = None if left_out else next(version for version in work.versions if version.countable)
    for version in work.versions:
        yield [
            work.journal.name,
            f"{prefix}:{work.journal.key}",
            version.name,
            version.doi,
            f"{prefix}:{version.key}",
            "" if version is head else f"{prefix}:{head.key}",
            str(head.publication_date or head.yop),
            work.article_type,
            version.article_version or "VoR",
            computation.requests.get(version.pk, 0),
            work.requests(computation.requests) if version is first else None,
            LEFT_OUT.get(left_out if version.countable else "early_version", ""),
        ]


def _header(name: str, ranking: Ranking) -> Header:
    variant = ranking.variant
    period = f"{variant.first_day} to {variant.last_day}"
    return {
        "Report_Name": name,
        "Publisher": ranking.publisher,
        "Platform": ranking.platform,
        "Sources_Of_Usage_Data": f"Usage logs of {ranking.platform}, counted by the rules of COUNTER Release 5.1",
        "Variant": f"{variant.months} months, {variant.content}",
        "Usage_Period": period,
        "Publication_Period": period,
        "Method": METHOD,
        "Own_Choices": OWN_CHOICES,
    }


def _row(factor: Factor) -> list[object]:
    return [getattr(factor, column.lower()) for column in COLUMNS]


def _file_name(start: str, ranking: Ranking) -> str:
    variant = ranking.variant
    return f"{start}-{variant.period.replace('/', '-')}{'-articles' if variant.articles_only else ''}"
