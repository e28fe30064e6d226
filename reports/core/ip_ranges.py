"""Address ranges as libraries write them."""

import ipaddress
import itertools
import re
from typing import NamedTuple

from reports.core.errors import UserError

_MAPPED_IPV4 = 0xFFFF << 32
_MOST_SPANS = 1_024
_PRIVATE = ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7")
_OCTET = re.compile(r"(\d{1,3})(?:-(\d{1,3}))?|\*", re.ASCII)
_DASH = re.compile(r"[\u2010-\u2015\u2212]|\sto\s", re.IGNORECASE)


class Span(NamedTuple):
    """Consecutive IP addresses, each as 32 hexadecimal digits, which sort as the addresses do."""

    first: str
    last: str


def parse_range(text: str) -> list[Span]:
    """Read an address, a network, `first-last`, or IPv4 with ranges and stars for octets."""
    compact = re.sub(r"\s+", "", _DASH.sub("-", text))
    try:
        spans = _numbers(compact)
        if any(first > last for first, last in spans):
            raise ValueError("it ends before it starts")
    except ValueError as error:
        raise UserError(f"{text!r} is no address range: {error}.") from error
    return [Span(f"{first:032x}", f"{last:032x}") for first, last in spans]


def check_new_range(text: str, *, usual_prefix: int = 16) -> str:
    """Refuses a range that can only be a slip, and returns a warning of one that may be, or "".

    Stored ranges are not checked again. `usual_prefix` is that of the widest IPv4 network that needs no warning.
    """
    spans = [(int(span.first, 16), int(span.last, 16)) for span in parse_range(text)]
    size, is_ipv4 = sum(last - first + 1 for first, last in spans), ":" not in text
    bits, widest, usual = (32, 8, usual_prefix) if is_ipv4 else (128, 24, 29)
    start = re.sub(r"\s+", "", text).partition("/")[0] if "/" in text else ""
    misplaced = start and _number(_address(start)) != spans[0][0]
    first, last = (_text(number, is_ipv4) for number in (spans[0][0], spans[-1][1]))
    if misplaced and size > 1 << (bits - widest):
        raise UserError(
            f"{text} is wider than /{widest} and is no network address: it would cover {first} to {last}. "
            "Check the number after the slash"
        )
    of_ipv4 = min(spans[-1][1], _MAPPED_IPV4 + (1 << 32) - 1) - max(spans[0][0], _MAPPED_IPV4) + 1
    if not is_ipv4 and of_ipv4 > 1 << (32 - usual_prefix):  # As ::/64 does.
        return f"{text} is very wide: it covers {of_ipv4:,} IPv4 addresses"
    if size > 1 << (bits - usual):
        return f"{text} is very wide: it covers {first} to {last}"
    return f"{text} is no network address: it covers {first} to {last}" if misplaced else ""


def is_private(text: str) -> bool:
    """Whether a range lies within a network that is used only inside organisations."""
    spans, networks = parse_range(text), (parse_range(each)[0] for each in _PRIVATE)
    return any(each.first <= spans[0].first and spans[-1].last <= each.last for each in networks)


def _text(number: int, is_ipv4: bool) -> str:
    return str(ipaddress.IPv4Address(number - _MAPPED_IPV4) if is_ipv4 else ipaddress.IPv6Address(number))


def _numbers(text: str) -> list[tuple[int, int]]:
    if "/" in text:
        address, _, prefix = text.partition("/")
        network = ipaddress.ip_network(f"{_address(address)}/{prefix}", strict=False)
        return [(_number(network[0]), _number(network[-1]))]
    if ":" not in text and text.count(".") == 3:
        return _octet_spans(text)
    start, _, end = text.partition("-")
    if "*" in text and end:
        return [(_starred(start)[0], _starred(end)[1])]
    if "*" in text:
        return [_starred(text)]
    first, last = _address(start), _address(end or start)
    if first.version != last.version:
        raise ValueError("it mixes IPv4 and IPv6")
    return [(_number(first), _number(last))]


def _starred(text: str) -> tuple[int, int]:
    """An IPv4 address whose last octets may be stars, or one star for them all."""
    if not re.fullmatch(r"\d+(?:\.\d+){3}|\d+(?:\.\d+)*(?:\.\*)+", text, re.ASCII) or text.count(".") > 3:
        raise ValueError(f"{text!r} is not an IPv4 address with stars at its end")
    return _octet_spans(text + ".*" * (3 - text.count(".")))[0]


def _octet_spans(text: str) -> list[tuple[int, int]]:
    octets = []
    for part in text.split("."):
        match = _OCTET.fullmatch(part)
        if not match:
            raise ValueError(f"{part!r} is not a number, a range or a star")
        low, high = (0, 255) if part == "*" else (int(match[1]), int(match[2] or match[1]))
        if not low <= high <= 255:
            raise ValueError(f"{part!r} is not within 0 to 255, in rising order")
        octets.append(range(low, high + 1))
    # Whole octets at the end, and the one before them, make one span. Earlier ones multiply it.
    split = max((n for n, octet in enumerate(octets) if len(octet) < 256), default=0)
    heads = list(itertools.islice(itertools.product(*octets[:split]), _MOST_SPANS + 1))
    if len(heads) > _MOST_SPANS:
        raise ValueError(f"it falls into more than {_MOST_SPANS:,} pieces")

    def edge(head: tuple[int, ...], end: int) -> int:
        return _MAPPED_IPV4 + int.from_bytes(bytes((*head, *(octet[end] for octet in octets[split:]))))

    return [(edge(head, 0), edge(head, -1)) for head in heads]


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    if ":" not in text:
        text = re.sub(r"\b0+(?=\d)", "", text)  # Libraries pad octets: 192.000.002.007.
    return ipaddress.ip_address(text)


def _number(address: ipaddress.IPv4Address | ipaddress.IPv6Address) -> int:
    return int(address) + (_MAPPED_IPV4 if address.version == 4 else 0)
