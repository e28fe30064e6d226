"""Takes lines out of what a container or syslog wraps them in. Each keeps its place, and so its number."""

import json
import re
from collections.abc import Iterable, Iterator

from ingest.readers import limits, text
from ingest.readers.layout import Sample

_ISO_TIME = r"\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)"
_PREFIXES = (
    rf"(?:<\d+>)?(?:[A-Z][a-z]{{2}} +\d+ [\d:.]+|{_ISO_TIME}) (?:[^\s\"]+ )?[\w./@-]+(?:\[\d+\])?: +",  # syslog
    r"(?:\d+ )?<\d+>1 (?:\S+ ){5}(?:-|(?:\[[^\]\n]*\])+) +",  # syslog, by RFC 5424
    r"[\w.-]+ +\| ",  # docker compose logs
    r"\[pod/[^\]\s]+\] ",  # kubectl logs --prefix
    rf"{_ISO_TIME} ",  # docker logs --timestamps
    r"[\w./-]*[._]log[\w.-]*:",  # grep over several files
)
_CRI = re.compile(rf"{_ISO_TIME} (stdout|stderr) ([FP])(?: |$)")


class Envelope:
    def count(self, sample: Sample) -> int:
        """How many of the sample's records are wrapped so."""
        raise NotImplementedError

    def opened(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        raise NotImplementedError


class Prefix(Envelope):
    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern)
        self._after_line_feed = re.compile(f"\n{pattern}".encode())  # Faster to find than the start of a line

    def count(self, sample: Sample) -> int:
        return sample.matching(self._pattern)

    def opened(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        return (self._after_line_feed.sub(b"\n", b"\n" + chunk)[1:] for chunk in chunks)


class Container(Envelope):
    """A container's runtime splits long lines, and mixes standard output with standard error.

    A split line stands where its last piece did. Unless `with_stderr`, lines of standard error become comments.
    """

    def __init__(self, *, with_stderr: bool) -> None:
        self._with_stderr = with_stderr

    def opened(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        begun: dict[str, str] = {}
        for chunk in chunks:
            lines = []
            for stream, piece, is_last in self._pieces(chunk.decode().split("\n")[:-1]):
                line = begun.pop(stream, "") + piece if begun else piece
                if not is_last:
                    begun[stream], line = line[: limits.LONGEST_LINE + 1], ""
                elif len(line) > limits.LONGEST_LINE:
                    line = line[:200]
                elif stream == "stderr" and not self._with_stderr:
                    line = f"# {line}".replace('"', "'")  # Without its quotes, no format takes it for a request.
                lines.append(line.replace("\n", " ").replace("\r", ""))
            yield text.without_controls("\n".join([*lines, ""]).encode(errors="replace"))

    def _pieces(self, lines: list[str]) -> Iterator[tuple[str, str, bool]]:
        """Each line's stream, its text, and whether that ends a line. A damaged line is passed on as it is."""
        raise NotImplementedError


class Docker(Container):
    def count(self, sample: Sample) -> int:
        return sum(isinstance(each.get("log"), str) and "stream" in each for each in sample.objects)

    def _pieces(self, lines: list[str]) -> Iterator[tuple[str, str, bool]]:
        decode = json.JSONDecoder().raw_decode
        # Log shippers keep Docker's keys, but drop the line feeds.
        ends_lines = any('\\n"' in line for line in lines)
        for line in lines:
            try:
                record, end = decode(line)
                piece, stream = record["log"], str(record.get("stream"))
                is_last = piece.endswith("\n") or not ends_lines
            except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
                yield "", line, True
            else:
                yield ("", line, True) if line[end:].strip() else (stream, piece.rstrip("\n"), is_last)


class Cri(Container):
    """As Kubernetes keeps them."""

    def count(self, sample: Sample) -> int:
        return sample.matching(_CRI)

    def _pieces(self, lines: list[str]) -> Iterator[tuple[str, str, bool]]:
        for line in lines:
            start = _CRI.match(line)
            yield (start[1], line[start.end() :], start[2] == "F") if start else ("", line, True)


ENVELOPES: tuple[Envelope, ...] = (
    *(kind(with_stderr=with_stderr) for kind in (Docker, Cri) for with_stderr in (False, True)),
    *map(Prefix, _PREFIXES),
)
