"""Reads XML an element at a time. It fetches nothing and expands no entity."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from lxml import etree

from ingest.setup.importers import values
from ingest.setup.records import SetupFile
from reports.core.errors import UserError
from reports.core.tables.text import find_encoding, fraction_read, open_text

Element = Any
LARGEST_WORK = 16 << 20
_BLOCK = 1 << 16
# XML forbids control characters, but abstracts that were pasted from a PDF have them. A NUL is a sign of damage.
_CONTROL = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CONTROL_REFERENCE = re.compile(r"(?i)&#(?:0*(?:[1-8]|1[124-9]|2[0-9]|3[01])|x0*(?:[1-8bcef]|1[0-9a-f]));")
_OPEN_REFERENCE = re.compile(r"&#?\w*\Z")
_LONGEST_REFERENCE = 12


def elements(file: SetupFile, names: Iterable[str]) -> Iterator[Element]:
    """Each element with one of these names, once it is complete. The caller clears those that it has read."""
    tags = [f"{{*}}{tag}" for tag in names]
    parser = etree.XMLPullParser(
        tag=tags, resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    held = 0
    try:
        with open_text(file.path, _encoding(file)) as text:
            block = _without_prolog(_next_block(text))
            while block:
                parser.feed(block)
                held += len(block)
                file.fraction_read = fraction_read(text)
                for _, element in parser.read_events():
                    held = 0
                    yield element
                if held > LARGEST_WORK:
                    raise UserError(f"it has more than {LARGEST_WORK >> 20} MiB of XML without the end of a work")
                block = _next_block(text)
        parser.close()
        yield from (element for _, element in parser.read_events())
    except etree.XMLSyntaxError as error:
        raise UserError(f"it is not well-formed XML: {error.msg}") from error


def tag_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def text_of(element: Element, *path: str) -> str:
    """Without face markup such as <i>, and on one line."""
    for tag in path:
        element = next(element.iterchildren(f"{{*}}{tag}"), None)
        if element is None:
            return ""
    return values.text(" ".join("".join(element.itertext()).split()))


def forget(element: Element) -> None:
    """Keep memory flat, where the elements that are read lie side by side."""
    element.clear(keep_tail=True)
    while element.getparent() is not None and (before := element.getprevious()) is not None:
        element.getparent().remove(before)


def _next_block(text: TextIO) -> str:
    """With a space for each control character."""
    block = text.read(_BLOCK)
    for _ in range(_LONGEST_REFERENCE):
        if _OPEN_REFERENCE.search(block[-_LONGEST_REFERENCE:]):
            block += text.read(1)
    return _CONTROL_REFERENCE.sub(" ", _CONTROL.sub(" ", block))


def _encoding(file: SetupFile) -> str:
    """Editors change a file's encoding and leave its declaration, so that counts only where the bytes are unclear."""
    found = find_encoding(file.path)
    with file.path.open("rb") as raw:
        declared = re.match(
            rb"<\?xml[^>]*encoding=[\"']((?:iso-8859-(?:[2-9]|1[3-6])|windows-125\d))[\"']", raw.read(200).lower()
        )
    return declared[1].decode() if declared and not found.startswith("utf") else found


def _without_prolog(block: str) -> str:
    """From the root element on, so that the parser never sees a document type. Line numbers stay."""
    prolog = re.match(r"(?:[\s\ufeff]|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*>)*", block, re.DOTALL)
    assert prolog
    if block.startswith(("<!", "<?"), prolog.end()):
        raise UserError("it declares XML entities, which are not read")
    return "\n" * prolog[0].count("\n") + block[prolog.end() :]
