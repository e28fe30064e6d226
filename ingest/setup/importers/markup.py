"""Names as a reader should see them. Publishers deposit them with HTML in them, often escaped more than once."""

import html
import re
from html.entities import html5

from ingest.setup.importers import values

_TAG = re.compile(r"</?(?:i|b|u|em|strong|sub|sup|scp|tt|ovl|font|span|p|(?:mml|jats):[\w-]+)(?:\s[^<>]*)?/?>", re.I)
# Only with its semicolon: html.unescape alone would make "Law&para" and "R&reg" into signs.
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|(\w{2,31}));", re.ASCII)
_MOST_ESCAPES = 4


def plain_text(text: str) -> str:
    for _ in range(_MOST_ESCAPES):
        text = _ENTITY.sub(_character, text)
    return values.text(" ".join(_TAG.sub("", text).split()))


def _character(entity: re.Match[str]) -> str:
    return html5.get(f"{entity[1]};", entity[0]) if entity[1] else html.unescape(entity[0])
