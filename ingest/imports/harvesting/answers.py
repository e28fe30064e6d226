"""What a service's answer means. Many services give the wrong HTTP status, so the exception's code counts first."""

import datetime as dt
import enum
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime

from django.utils import timezone

from ingest.imports.harvesting.queries import Query
from ingest.imports.reading import Report, ReportedException
from ingest.imports.reading.collecting import AFTER_ERROR
from reports.core.periods import months_between
from reports.counter.vocabulary import AI_METRICS


class Meaning(enum.Enum):
    REPORT = enum.auto()
    NO_USAGE = enum.auto()  # 3030 without a report around it.
    UNAVAILABLE = enum.auto()  # Not ready, or no longer there.
    QUEUED = enum.auto()
    BUSY = enum.auto()
    UNAUTHORIZED = enum.auto()
    NOT_OFFERED = enum.auto()
    NEEDS_PLATFORM = enum.auto()
    BAD_DATES = enum.auto()
    TOO_MUCH = enum.auto()
    BAD_DETAILS = enum.auto()
    BAD_REQUEST = enum.auto()  # It does not say which part.
    FAULT = enum.auto()
    UNUSABLE = enum.auto()  # A report, but not one that may be imported.
    TOO_SLOW = enum.auto()
    UNREACHABLE = enum.auto()


@dataclass(frozen=True)
class Answer:
    meaning: Meaning
    text: str = ""
    wait: float | None = None  # From Retry-After, in seconds.
    # Of a report: the months that were imported from it, and its `ImportedReport`.
    months: Sequence[dt.date] = ()
    report: int | None = None
    # The months that it does not give, each with the cause.
    withheld: Mapping[dt.date, str] = field(default_factory=dict)


# Of several codes, the one that comes first here counts.
_BY_CODE = {
    1011: Meaning.QUEUED, 1010: Meaning.BUSY, 1020: Meaning.BUSY,
    **dict.fromkeys((2000, 2010, 2011, 2020, 2030), Meaning.UNAUTHORIZED),
    3000: Meaning.NOT_OFFERED, 3010: Meaning.NOT_OFFERED, 3020: Meaning.BAD_DATES, 1000: Meaning.FAULT,
    1030: Meaning.BAD_REQUEST, 3031: Meaning.UNAVAILABLE, 3032: Meaning.UNAVAILABLE, 3030: Meaning.NO_USAGE,
    **dict.fromkeys((3050, 3062, 3063), Meaning.BAD_DETAILS),
    **dict.fromkeys((3060, 3061, 3070, 3071), Meaning.BAD_REQUEST),
}  # fmt: skip
_BY_STATUS = {
    202: Meaning.QUEUED, 429: Meaning.BUSY, 503: Meaning.BUSY, 401: Meaning.UNAUTHORIZED, 403: Meaning.UNAUTHORIZED,
    404: Meaning.NOT_OFFERED, 501: Meaning.NOT_OFFERED, 400: Meaning.BAD_REQUEST, 422: Meaning.BAD_REQUEST,
    413: Meaning.TOO_MUCH,
}  # fmt: skip
# For the codes that many faults share.
_BY_WORDS = {
    r"api.?key|requestor": Meaning.UNAUTHORIZED,
    r"attribute|parent": Meaning.BAD_DETAILS,
    r"(\b|_)(date|month|range|period)s?\b": Meaning.TOO_MUCH,
}
_IGNORED_PARAMETER = range(3050, 3080)


def of_error(status: int, exceptions: Sequence[ReportedException]) -> Answer:
    codes = {each.code for each in exceptions}
    meaning = next((_BY_CODE[code] for code in _BY_CODE if code in codes), _BY_STATUS.get(status, Meaning.FAULT))
    if status in (202, 429):
        meaning = _BY_STATUS[status]
    elif meaning is Meaning.NO_USAGE and status in (401, 403):
        meaning = Meaning.UNAUTHORIZED
    elif meaning is Meaning.NO_USAGE and (status >= 500 or any(1000 <= code < 3000 for code in codes)):
        meaning = Meaning.FAULT  # A service that has failed cannot vouch for that.
    elif meaning in (Meaning.BAD_REQUEST, Meaning.FAULT) and status < 500:
        words = re.sub(r"\S*\w=\S*", "", _told(exceptions))  # A quoted URL names every parameter.
        if codes & {1030, 3070} and "platform" in words.lower():
            return Answer(Meaning.NEEDS_PLATFORM, _told(exceptions))
        meaning = next((each for pattern, each in _BY_WORDS.items() if re.search(pattern, words, re.I)), meaning)
    text = _told(exceptions) or f"HTTP {status}, with neither a report nor an exception"
    return Answer(meaning, text)


def of_report(status: int, report: Report, query: Query) -> Answer:
    """Whether it is the report that was asked for. Importing another would put wrong figures in the right place."""
    header, told = report.header, _told(report.header.exceptions)
    codes = {each.code for each in header.exceptions}
    is_empty_without_cause = not report.row_count and codes.isdisjoint((3030, 3031, 3032))
    is_refused = (status != 200 and is_empty_without_cause) or (status in (401, 403) and not report.row_count)
    if status in (202, 429) or status >= 500 or is_refused or codes & {1000, 1010, 1011}:
        return of_error(status, header.exceptions)
    if (header.report_id, header.release) != (query.report_id, query.release):
        return Answer(Meaning.UNUSABLE, f"It sent {header.report_id} of Release {header.release} instead")
    if set(header.months).isdisjoint(months_between(query.first, query.last)):
        return Answer(Meaning.UNAVAILABLE, told or "It sent other months than those asked for")
    if query.ai and not _is_ai_usage(report):
        return Answer(Meaning.NOT_OFFERED, told or "It ignores the filters for AI usage")
    if is_empty_without_cause and not codes.isdisjoint(_IGNORED_PARAMETER):
        return of_error(400, header.exceptions)  # It is empty because of the complaint, not for want of usage.
    if report.row_count and query.extensions and _lacks_required_details(report, query):
        return Answer(Meaning.BAD_DETAILS)  # Some services drop every attribute if they do not know one.
    if _refuses_the_range(report, query):
        return Answer(Meaning.UNAVAILABLE, told)
    return Answer(Meaning.REPORT, told, withheld=_settled(header.withheld, query))


def seconds_to_wait(retry_after: str) -> float | None:
    if re.fullmatch(r"\d{1,9}(\.\d+)?", retry_after := retry_after.strip(), re.ASCII):
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(retry_after)
        return max((moment.replace(tzinfo=moment.tzinfo or dt.UTC) - timezone.now()).total_seconds(), 0)
    return None


def _told(exceptions: Sequence[ReportedException]) -> str:
    return "; ".join(map(str, exceptions))


def _settled(withheld: Mapping[dt.date, str], query: Query) -> Mapping[dt.date, str]:
    """Months that an error may have cut off are asked for again, provided that the request gets shorter."""
    if all(start in withheld for start in months_between(query.first, query.last)):
        return withheld
    return {start: cause for start, cause in withheld.items() if cause != AFTER_ERROR}


def _is_ai_usage(report: Report) -> bool:
    """Its header must say so too, or it would replace the month's other usage."""
    header = report.header
    stated = header.filters.get("Access_Method") == ("Agent",) or set() < set(header.metric_types) <= set(AI_METRICS)
    return stated and not any(any(counts) for metric, counts in report.totals.items() if metric not in AI_METRICS)


def _refuses_the_range(report: Report, query: Query) -> bool:
    """Some services give no month if one is not ready. Without 3030, the others are not known to have no usage."""
    header = report.header
    causes = [each for each in header.exceptions if each.code in (3031, 3032)]
    if report.row_count or not causes or any(each.code == 3030 for each in header.exceptions):
        return False
    is_vague = not any(re.search(r"\d{4}", each.data) for each in causes)
    return is_vague or any(start not in header.withheld for start in months_between(query.first, query.last))


def _lacks_required_details(report: Report, query: Query) -> bool:
    """Of those, only Access_Method tells, since any other may be blank in every row."""
    return "Access_Method" in query.details and {"Access_Method", *query.extensions}.isdisjoint(report.header.columns)
