"""The parameters that pages, downloads and the API share. A blank one takes its default, and a bad one is refused."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from reports.core.errors import UserError
from reports.core.periods import YEARS, add_months, parse_month
from reports.models import Platform
from reports.usage.spans import Span, newest_month

Parameters = Mapping[str, Any]


def whole(parameters: Parameters, name: str, default: int, allowed: range) -> int:
    text = parameters.get(name, "").strip()
    if not text:
        return default
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) in allowed):
        raise UserError(f"{name} must be a whole number from {allowed[0]} to {allowed[-1]}, not {text!r}.")
    return int(text)


def choice(parameters: Parameters, name: str, options: Sequence[str]) -> str:
    """The first option is the default."""
    text = parameters.get(name, "").strip().lower() or options[0]
    if text not in options:
        raise UserError(f"{name} must be one of {', '.join(options)}, not {text!r}.")
    return text


def flag(parameters: Parameters, name: str, default: bool = False) -> bool:
    return choice(parameters, name, ("true", "false") if default else ("false", "true")) == "true"


def year(parameters: Parameters, platform: Platform) -> int:
    """By default that of the newest published month."""
    return whole(parameters, "year", newest_month(platform).year, YEARS)


def span(parameters: Parameters, platform: Platform) -> Span:
    """`from` and `to`, by default the newest twelve months."""

    def month(name: str, default: dt.date) -> dt.date:
        return parse_month(parameters[name]) if parameters.get(name) else default

    last = month("to", newest_month(platform))
    return Span(platform, month("from", add_months(last, -11)), last)
