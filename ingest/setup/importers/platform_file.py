"""platform.toml, and the same settings from a form."""

import difflib
import re
import tomllib
import zoneinfo
from collections.abc import Callable
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError

from ingest.intake.log_fields import check_log_fields
from ingest.rules.presets import preset_name
from ingest.rules.url_rules import check_rules
from ingest.setup.importers import values
from ingest.setup.records import SetupFile, Values
from reports.core.errors import UserError, shown
from reports.core.tables.text import read_text
from reports.counter.vocabulary import HOST_TYPES
from reports.models import Platform
from reports.models.platforms import validate_platform_id

MOST_BYTES = 2 << 20
_DEEPEST_KEY = 50
# tomllib's memory grows with the square of the parts of a dotted key.
_TOO_DEEP = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*"|'[^'\n]*+')[ \t]*+){{{_DEEPEST_KEY}}}""")


def read_platform(file: SetupFile) -> Values:
    """The settings that the file states, checked."""
    if file.path.stat().st_size > MOST_BYTES:
        raise UserError(f"it is larger than {MOST_BYTES >> 20} MiB")
    text = read_text(file.path).replace("\xa0", " ")
    if _TOO_DEEP.search(text):
        raise UserError(f"it has a key of more than {_DEEPEST_KEY} parts")
    try:
        stated = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f"it is not valid TOML: {error}") from error
    file.records = 1
    if "id" not in stated:
        raise UserError('it needs the platform\'s id, such as id = "demo"')
    return {key: _check_setting(key, value) for key, value in stated.items()}


def check_value(key: str, value: object) -> Any:
    return _CHECKS[key](value)


def _check_setting(key: str, value: object) -> Any:
    if key not in _CHECKS:
        close = difflib.get_close_matches(key.lower(), _CHECKS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"The keys are {', '.join(_CHECKS)}"
        raise UserError(f"{shown(key)} is no key of a platform. {hint}")
    try:
        return check_value(key, value)
    except UserError as error:
        raise UserError(str(error) if key == "url_rules" else f"{key}: {error}") from error


def _string(parser: values.Parser) -> Callable[[object], Any]:
    def check(value: object) -> Any:
        if not isinstance(value, str) or not values.text(value).strip():
            raise UserError("it must be some text in quotes")
        return parser(value.strip())

    return check


def _list(parser: values.Parser) -> Callable[[object], list[str]]:
    def check(value: object) -> list[str]:
        entries = [value] if isinstance(value, str) else value
        if not isinstance(entries, list) or not all(isinstance(each, str) for each in entries):
            raise UserError('it must be a list of text, such as ["one", "two"]')
        return list(dict.fromkeys(found for each in entries for found in parser(each)))

    return check


def _platform_id(value: str) -> str:
    try:
        validate_platform_id(value)
    except ValidationError as error:
        raise UserError(error.messages[0]) from error
    return value


@cache
def time_zones() -> dict[str, str]:
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones() - {"localtime", "Factory"})}


def _time_zone(value: str) -> str:
    if value == "UTC":
        return value
    if value.lower() not in time_zones():
        raise UserError(f"{shown(value)} is not the name of a time zone, such as Europe/London")
    return time_zones()[value.lower()]


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise UserError("it must be true or false, without quotes")
    return value


def _grace_days(value: object) -> int:
    if type(value) is not int or not 0 <= value <= 3650:
        raise UserError("it must be a whole number from 0 to 3650, without quotes")
    return value


def _rules(value: object) -> object:
    check_rules(value)
    return value


_host_type = values.choice(HOST_TYPES)
_CHECKS: dict[str, Callable[[object], Any]] = {
    "id": _string(_platform_id),
    "name": _string(values.limited(200)),
    "provider": _string(values.limited(200)),
    "host_types": _list(lambda text: map(_host_type, values.names(text))),
    "timezone": _string(_time_zone),
    "ai_metrics": _switch,
    "access_type": _string(values.access_type),
    "unknown_items": _string(values.choice(Platform.UnknownItems.values)),
    "grace_days": _grace_days,
    "self_publishing": _switch,
    "attribute_by_ip_too": _switch,
    "excluded_ips": _list(values.ranges),
    "trusted_proxies": _list(values.ranges),
    "tdm_ips": _list(values.ranges),
    "tdm_users": _list(values.names),
    "global_reports": _switch,
    "public_usage": _switch,
    "review_restatements": _switch,
    "url_preset": _list(lambda text: map(preset_name, values.names(text))),
    "url_rules": _rules,
    "log_fields": check_log_fields,
}
