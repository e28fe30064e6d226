"""Which of a report's months it really gives. Exceptions name their months in free text, or not at all."""

import datetime as dt
import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ingest.imports.reading.records import ReportedException
from ingest.imports.reading.values import ends_early, month_and_day
from reports.core.periods import add_months
from reports.counter.exceptions import EXCEPTIONS, PREVIEW

_DATE = re.compile(
    r"\b(\d{4}-\d\d(?:-\d\d)?|\d{4}/\d\d?(?:/\d\d?)?|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?/\d{4}|20\d{4}(?:\d\d)?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]{1,2}(?:\d\d?, )?\d{4})(?:t[\d:.]+z?)?(?!\d)"
)
# In these, each date has been replaced by its number between angle brackets.
_CLAUSE_END = re.compile(r"[;.()]\s|,\s(?=[a-z])(?!and)|\b(?:however|but|only)\b")
_SPAN = re.compile(
    r"between <(\d+)> and <(\d+)>|<(\d+)>\W*?(?:to|through|until|till|end_date=|[-–/]|\.\.)\W*?<(\d+)>|<(\d+)>"
)
_MISSING = re.compile(r"\b(?:not|no|missing|unavailable|unprocessed|pending|incomplete|will|being|still)\b|n't")
_PRESENT = re.compile(r"\b(?:available|exists?|processed|ready|first|earliest|last|latest|starts?|begins?)\b")

# Its "not" says nothing of the dates that follow it.
_STANDARD = re.compile(r"usage not ready for requested dates\s*[:-]", re.IGNORECASE)
# These name the months that were given, if the usage agrees.
_GIVEN = re.compile(r"\b(?:through|until|up to|recent|loaded|cover\w*|return\w*|changed|adjusted|limited|truncated)\b")
_PROMISE = re.compile(r"\b(?:will|try|retry|expected)\b")

Months = tuple[dt.date, ...]


class _Span(NamedTuple):
    first: dt.date
    last: dt.date
    # Whether `last` is named by a day before its end.
    cut: bool
    # The words before it, if it is a single date.
    lead: str


def is_preview(exception: ReportedException) -> bool:
    """Another installation's warning that a month is not published."""
    return (exception.code, exception.message) == (PREVIEW, EXCEPTIONS[PREVIEW][0])


def months_of(exception: ReportedException, months: Months, used: Collection[dt.date]) -> Months:
    """Those of `months` to which it applies. `used` are those that have usage, which tell where its words do not."""
    if exception.code not in (3031, 3032, 3040) and not is_preview(exception):
        return ()
    clauses = list(_clauses(_STANDARD.sub("", f"{exception.message}; {exception.data}")))
    if exception.code not in (3031, 3032):
        return _within([span for _, spans in clauses for span in spans], months) or months
    late = exception.code == 3031
    # The day on which to come back is none of the missing months.
    clauses = [
        (words, [span for span in spans if span.first <= months[-1] or not _PROMISE.search(words)])
        for words, spans in clauses
    ]
    missing = [span for words, spans in clauses if _MISSING.search(words) for span in spans]
    others = [(words, spans) for words, spans in clauses if not _MISSING.search(words)]
    present = [span for words, spans in others if _PRESENT.search(words) for span in spans]
    bare = [span for words, spans in others if "request" not in words for span in spans]
    if not missing and not present and bare:
        # The Code asks for the missing months in 3031, but for the available ones in 3032.
        given = _within(bare, months)
        ends_usage = bool(used) and given[-1:] == (max(used),) and given[-1] < months[-1]
        is_given = ends_usage and any(spans and _GIVEN.search(words) for words, spans in others)
        if (not is_given) if late else (months[0] in given and months[0] not in used):
            missing = bare
        else:
            present = bare
    named = _within(missing, months)
    # Some servers just repeat the dates that were asked for.
    if missing and not (named == months and len(months) > 1 and (used or present)):
        return named
    if present:
        return _after(present, months) if late else _before(present, months)
    if not used:
        return months
    return tuple(month for month in months if (month > max(used) if late else month < min(used)))


def _clauses(text: str) -> Iterator[tuple[str, list[_Span]]]:
    found: list[tuple[dt.date, int | None]] = []

    def numbered(match: re.Match[str]) -> str:
        if not (date := month_and_day(match[1])):
            return ""
        found.append(date)
        return f"<{len(found) - 1}>"

    for words in _CLAUSE_END.split(_DATE.sub(numbered, re.sub("[<>]", " ", text.lower()))):
        spans = []
        for match in _SPAN.finditer(words):
            ends = [found[int(number)] for number in match.groups() if number]
            lead = words[: match.start()] if len(ends) == 1 else ""
            spans.append(_Span(ends[0][0], ends[-1][0], ends_early(*ends[-1]), lead))
        yield words, spans


def _within(spans: Sequence[_Span], months: Months) -> Months:
    return tuple(month for month in months if any(_holds(span, month) for span in spans))


def _holds(span: _Span, month: dt.date) -> bool:
    if re.search(r"(before|prior to|earlier than|older than)\W*$", span.lead):
        return month < span.first
    if re.search(r"(after|beyond|later than)\W*$", span.lead):
        return month > span.last or (span.cut and month == span.last)
    if re.search(r"\b(from|since|starting)\W*$", span.lead):
        return month >= span.first
    if re.search(r"\b(up to|through)\W*$", span.lead):
        return month <= span.last
    return span.first <= month <= span.last


def _after(present: Sequence[_Span], months: Months) -> Months:
    span = max(present, key=lambda each: each.last)
    whole = not span.cut and not re.search(r"(before|prior to)\W*$", span.lead)
    return tuple(month for month in months if month >= add_months(span.last, whole))


def _before(present: Sequence[_Span], months: Months) -> Months:
    span = min(present, key=lambda each: each.first)
    return tuple(month for month in months if month < add_months(span.first, bool(re.search(r"after\W*$", span.lead))))


def is_placeholder(created: dt.datetime, months: Months, used: Collection[dt.date]) -> bool:
    """Whether a report's usage shows its Created to be no real date: before its period, or over a year too early."""
    if not used:
        return False
    made = created.replace(tzinfo=None)
    return made <= dt.datetime.combine(months[0], dt.time()) or add_months(made.date(), 12) < max(used)
