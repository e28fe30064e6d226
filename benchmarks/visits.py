"""One request to a site, which each format's writer turns into a line."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

HOST = "journals.example.org"


class Visit(NamedTuple):
    ip: str
    user: str
    time: dt.datetime  # UTC
    method: str
    url: str
    status: int
    size: int
    referrer: str
    agent: str

    @property
    def iso(self) -> str:
        return self.time.isoformat().replace("+00:00", "Z")

    @property
    def apache_time(self) -> str:
        month = "JanFebMarAprMayJunJulAugSepOctNovDec"[self.time.month * 3 - 3 :][:3]
        return self.time.strftime(f"%d/{month}/%Y:%H:%M:%S +0000")

    @property
    def stem_and_query(self) -> tuple[str, str]:
        stem, _, query = self.url.partition("?")
        return stem, query or "-"


class Rewriting(NamedTuple):
    line: Callable[[Visit], str]
    header: str = ""
    log_format: str = ""  # What the reader must be told. Blank: it detects the format.
    lacks: tuple[str, ...] = ()  # The fields that it has no place for


def combined(v: Visit) -> str:
    request = f'"{v.method} {v.url} HTTP/1.1" {v.status} {v.size}'
    return f'{v.ip} - {v.user} [{v.apache_time}] {request} "{v.referrer}" "{v.agent}"'
