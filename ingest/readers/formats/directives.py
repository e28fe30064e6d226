"""Reads an Apache or EZproxy LogFormat string, or an nginx log_format, as text and variables with nginx's names."""

import re
from typing import NamedTuple

from ingest.readers.formats.web import header_name
from reports.core.errors import UserError


class Variable(NamedTuple):
    name: str
    time_format: str = ""  # For a part of the time: strptime's directives


Token = str | Variable

_APACHE = re.compile(r"%%|%!?(?:\d{3},?)*[<>]?(?:\{([^}]*)\})?[<>]?(\^[A-Za-z]{2}|[A-Za-z])")
_NGINX = re.compile(r"\$(?:\{(\w+)\}|(\w+))")
_QUOTED = r"""'[^']*'|"(?:[^"\\]|\\.)*\""""
_LETTERS = {
    **{"a": "remote_addr", "h": "remote_host", "l": "ident", "u": "remote_user", "r": "request"},
    **{"b": "body_bytes_sent", "B": "body_bytes_sent", "O": "bytes_sent", "I": "request_length", "U": "uri"},
    **{"m": "request_method", "q": "args", "H": "server_protocol", "v": "server_name", "V": "host"},
    **{"p": "server_port", "A": "server_addr", "D": "request_microseconds", "T": "request_time", "P": "pid"},
    **{"f": "request_filename", "k": "connection_requests", "L": "request_id", "R": "handler", "S": "bytes_both"},
    "X": "connection_status",
}
_PREFIXES = {"i": "http_", "o": "sent_http_", "C": "cookie_", "e": "", "n": "", "x": "", "c": ""}
_STRFTIME = {"%T": "%H:%M:%S", "%F": "%Y-%m-%d", "%R": "%H:%M", "%D": "%m/%d/%y", "%e": "%-d", "%h": "%b"}
_FRACTIONS = {"msec_frac": "%g", "usec_frac": "%f"}
_WHOLE_URLS = (
    [Variable("uri"), Variable("is_args"), Variable("args")],
    [Variable("uri"), Variable("is_args"), Variable("query_string")],
    [Variable("uri"), Variable("args")],
)


def parse(directive: str) -> list[Token]:
    """The string alone, or the whole line from the server's configuration."""
    text = _bare(directive.strip()).replace("&quot;", '"').replace('\\"', '"').replace("\\t", "\t").removesuffix("\\n")
    pattern = _NGINX if _NGINX.search(text) else _APACHE
    tokens: list[Token] = []
    position = 0
    for match in pattern.finditer(text):
        found = [Variable((match[1] or match[2]).lower())] if pattern is _NGINX else _apache(match)
        for token in [text[position : match.start()], *found]:
            _append(tokens, token)
        position = match.end()
    _append(tokens, text[position:])
    return tokens


def _append(tokens: list[Token], token: Token) -> None:
    if isinstance(token, str) and tokens and isinstance(tokens[-1], str):
        tokens[-1] += token
    elif token:
        tokens.append(token)
    for parts in _WHOLE_URLS:
        if tokens[-len(parts) :] == parts:
            tokens[-len(parts) :] = [Variable("request_uri")]


def _bare(directive: str) -> str:
    if nginx := re.fullmatch(r"log_format\s+\S+\s+(?:escape=\w+\s+)?(.*?)\s*;?", directive, re.DOTALL):
        directive = nginx[1]
        if re.fullmatch(rf"(?:(?:{_QUOTED})\s*)+", directive):
            return "".join(each[1:-1] for each in re.findall(_QUOTED, directive))
    elif apache := re.fullmatch(r"""(?i:LogFormat|CustomLog\s+(?:"[^"]*"|\S+))\s+(.*)""", directive, re.DOTALL):
        directive = re.sub(r"\\\r?\n\s*", "", apache[1])
    if quoted := re.fullmatch(r'"((?:[^"\\]|\\.)*)"(?:\s+[\w-]+)?\s*;?', directive):
        return quoted[1]
    if re.fullmatch(r"(?:'[^']*'\s*)+;?", directive):
        return "".join(re.findall(r"'([^']*)'", directive))
    return directive


def _apache(match: re.Match[str]) -> list[Token]:
    argument, letter = match.groups()
    if not letter:
        return ["%"]
    if letter == "s":  # They differ after a redirect within the server.
        return [Variable("status" if ">" in match[0] else "original_status")]
    if letter == "t":
        return _time(re.sub("^(begin|end):?", "", argument or ""))
    if letter == "n" and (argument or "").lower() == "cookie":  # mod_usertrack
        return [Variable("uid_got")]
    if argument and (letter in _PREFIXES or letter.startswith("^")):
        return [Variable(_PREFIXES.get(letter, "trailer_") + header_name(argument))]
    if letter == "a" and argument == "c":
        return [Variable("realip_remote_addr")]
    if letter not in _LETTERS and not letter.startswith("^"):
        raise UserError(f"The log format has {match[0]}, which is no directive of Apache or EZproxy.")
    return [Variable(_LETTERS.get(letter) or header_name(letter))]


def _time(argument: str) -> list[Token]:
    if not argument:
        return ["[", Variable("time_local"), "]"]
    if argument in ("sec", "msec", "usec", "%s"):
        return [Variable("msec")]
    spelled = re.sub("%.", lambda match: _STRFTIME.get(match[0], match[0]), argument)
    spelled = _FRACTIONS.get(argument, spelled)
    if unknown := re.findall(r"%(?![aAbBdfgHIjmMpSyYzZ]|-d).?", spelled):
        raise UserError(f"The log format's time has {unknown[0]}, which Counterweb cannot read.")
    return [Variable("time_part", spelled)]
