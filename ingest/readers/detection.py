"""Chooses the format of a file."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping

from ingest.readers.formats import FORMATS
from ingest.readers.formats.custom import Custom
from ingest.readers.formats.mapping import with_log_fields
from ingest.readers.layout import Format, Layout, Sample
from reports.core.errors import UserError

_SAMPLE_LINES = 200

_LOOKS = {
    r"%PDF-": "It is a PDF.",
    r"(?i)\s*<(!doctype|html)": "It is a web page, as a failed download can be.",
    r"\s*<": "It is XML. Load a Crossref file as a set-up file.",
    r"7z|Rar!": "Pack it as zip, tar, gzip, bzip2, xz or zstd.",
    r"PAR1": "It is Parquet. Have the log written as text or JSON.",
    r"ÐÏ\x11à": "It is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one.",
    r"\[\w{3} \w{3} [ \d]\d |\d{4}/\d\d/\d\d [\d:]+ \[": "It is an error log. Usage is in the access log.",
    r"\d{4}-\d\d-\d\d [\d:]+ ": "If it is from IIS, it lacks its #Fields line.",
    r"\s*[\[{]": "Events in JSON are objects, each with a time, and an action or a url.",
    r'[\w "]+[,;\t][\w ",;\t]+$': "A table of events needs a header with the columns time, and action or url.",
    r"": "If it is a web server's, give its LogFormat or log_format string as the log format.",
}


class NoLogError(UserError):
    """The file is in no format that we know."""


def sections(
    name: str, chunks: Iterator[bytes], requested: Format | None, log_fields: Mapping[str, str]
) -> Iterator[tuple[Layout, bytes]]:
    """All lines of a file in order, with their layout."""
    if first := next(chunks, None):
        sample = take_sample(name, first, log_fields)
        for layout, chunk in (requested or detect(sample)).sections(sample, itertools.chain([first], chunks)):
            yield with_log_fields(layout, sample), chunk


def named_format(log_format: str, log_fields: Collection[str] = ()) -> Format:
    """A format by its name, or by the string that the server was given."""
    for each in FORMATS:
        if log_format.strip().lower() in each.names:
            return each
    if re.search("[%$]", log_format):
        return Custom(log_format, log_fields)
    raise UserError(
        f"{log_format[:100]!r} is no log format. Give a LogFormat or log_format string, "
        f"or one of {', '.join(each.name for each in FORMATS)}."
    )


def take_sample(name: str, chunk: bytes, log_fields: Mapping[str, str]) -> Sample:
    """From the start and the end of the first chunk, since rotation can leave rubbish at the start."""
    lines = [line for line in chunk.decode().split("\n") if line.strip()]
    return Sample(name, lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES:][-_SAMPLE_LINES:], log_fields)


def detect(sample: Sample) -> Format:
    """A fifth of the lines must fit. A narrow format beats a broad one that also fits a few damaged lines."""
    scores = {each: each.score(sample) for each in FORMATS}
    best = next(each for each, score in scores.items() if score >= 0.7 * max(scores.values()))
    if scores[best] * 5 < len(sample.records):
        hint = next(hint for look, hint in _LOOKS.items() if re.match(look, sample.records[0][:300]))
        raise NoLogError(f"{sample.name} is no log in a format that Counterweb knows. {hint}")
    return best
