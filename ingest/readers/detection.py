"""Chooses the format of a file."""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from ingest.readers.envelopes import ENVELOPES, Container, Envelope
from ingest.readers.formats import FORMATS
from ingest.readers.formats.custom import Custom
from ingest.readers.formats.mapping import with_log_fields
from ingest.readers.layout import Format, Layout, Sample
from reports.core.errors import UserError

_SAMPLE_LINES = 200
_MOST_ENVELOPES = 3

_LOOKS = {
    r"%PDF-": "It is a PDF.",
    r"(?i)\s*<(!doctype|html)": "It is a web page, as a failed download can be.",
    r"\s*<\D": "It is XML. Load a Crossref file as a set-up file.",
    r"7z|Rar!": "Pack it as zip, tar, gzip, bzip2, xz or zstd.",
    r"PAR1": "It is Parquet. Have the log written as text or JSON.",
    r"ÐÏ\x11à": "It is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one.",
    r"(?i)(startTime|accountId):\d": "If it is from Imperva, turn off the compression and encryption of its logs.",
    r".*\thttp\.log\.access": "If it is from Caddy, set its log's format to json.",
    r"\d (\S+ ){2,3}1\d{9}(\.\d+)? ": "If it is from Akamai DataStream, set the stream's log format to JSON.",
    r"\[\w{3} \w{3} [ \d]\d |\d{4}/\d\d/\d\d [\d:]+ \[": "It is an error log. Usage is in the access log.",
    r"\d{4}-\d\d-\d\d [\d:]+ ": "If it is from IIS, it lacks its #Fields line.",
    r"\s*(\{|\[\s*([\[{\"\]]|\d+\s*[,\]]|$))": "Events in JSON are objects, each with a time, and an action or a url. "
    "For a web log in JSON, say in log_fields which keys hold the time and the url.",
    r'[\w "]+[,;\t][\w ",;\t]+$': "A table of events needs a header with the columns time, and action or url.",
    r"": "If it is a web server's, give its LogFormat or log_format string as the log format.",
}


class NoLogError(UserError):
    """The file is in no format that we know."""


def sections(
    name: str, chunks: Iterator[bytes], requested: Format | None, log_fields: Mapping[str, str]
) -> Iterator[tuple[Layout, bytes]]:
    """All lines of a file in order, with their layout."""
    first = next(chunks, None)
    if not first:
        return
    sample, chunks = take_sample(name, first, log_fields), itertools.chain([first], chunks)
    for _ in range(_MOST_ENVELOPES):
        if not (opened := _opened(first, sample, requested)):
            break
        envelope, first, sample = opened
        chunks = envelope.opened(chunks)
    for layout, chunk in (requested or detect(sample)).sections(sample, chunks):
        yield with_log_fields(layout, sample), chunk


def named_format(log_format: str, log_fields: Collection[str] = ()) -> Format:
    """A format by its name, or by the string that the server was given."""
    name = log_format.strip().lower()
    if named := [each for each in FORMATS if name in each.names or name == "docker"]:
        return named[0] if len(named) == 1 else _OneOf(named)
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
    """A fifth of the lines must fit."""
    best, score = _best(FORMATS, sample)
    if score * 5 < len(sample.records):
        hint = next(hint for look, hint in _LOOKS.items() if re.match(look, sample.records[0][:300]))
        raise NoLogError(f"{sample.name} is no log in a format that Counterweb knows. {hint}")
    return best


def _best(formats: Sequence[Format], sample: Sample) -> tuple[Format, int]:
    """A narrow format beats a broad one that also fits a few damaged lines."""
    scores = {each: each.score(sample) for each in formats}
    return next((each, score) for each, score in scores.items() if score >= 0.7 * max(scores.values()))


def _opened(chunk: bytes, sample: Sample, requested: Format | None) -> tuple[Envelope, bytes, Sample] | None:
    """The envelope around most lines, with the chunk and its sample out of it, unless it is part of their format."""
    formats = [requested] if requested else FORMATS
    found = []
    for envelope in ENVELOPES:
        if envelope.count(sample) * 2 > len(sample.records):
            [inner] = envelope.opened([chunk])
            inner_sample = take_sample(sample.name, inner, sample.log_fields)
            fitting = _best(formats, inner_sample)[1]
            if fitting:
                # Docker's own key for the time makes its lines look like events.
                is_envelope = isinstance(envelope, Container) or fitting >= 0.7 * _best(formats, sample)[1]
            else:
                is_envelope = isinstance(envelope, Container) and not sample.log_fields and bool(inner_sample.records)
            if is_envelope:
                found.append((fitting, envelope, inner, inner_sample))
    return max(found, key=lambda each: each[0])[1:] if found else None


class _OneOf(Format):
    """A name that several formats share, as a server's text and JSON do."""

    def __init__(self, formats: Sequence[Format]) -> None:
        self._formats, self.names, self.label = formats, formats[0].names, formats[0].label

    def score(self, sample: Sample) -> int:
        return _best(self._formats, sample)[1]

    def sections(self, sample: Sample, chunks: Iterable[bytes]) -> Iterator[tuple[Layout, bytes]]:
        return _best(self._formats, sample)[0].sections(sample, chunks)
