"""The time of a line in a LogFormat or log_format, which may be spread over several variables."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import duckdb

from ingest.duck import literal
from ingest.readers import sql
from ingest.readers.formats.directives import Variable
from ingest.readers.layout import Check
from reports.core.errors import UserError

_WHOLE = {"time_local": sql.apache_time, "time_iso8601": sql.iso_time, "msec": sql.epoch_time}
# The zones' names that mean one offset. BST, CST, IST and PST each mean several.
_OFFSETS = {
    **{"UTC": "+0000", "GMT": "+0000", "WET": "+0000", "WEST": "+0100", "CET": "+0100", "CEST": "+0200"},
    **{"EET": "+0200", "EEST": "+0300", "SAST": "+0200", "MSK": "+0300", "HKT": "+0800", "JST": "+0900"},
    **{"KST": "+0900", "AEST": "+1000", "AEDT": "+1100", "NZST": "+1200", "NZDT": "+1300", "EST": "-0500"},
    **{"EDT": "-0400", "MST": "-0700", "MDT": "-0600", "PDT": "-0700", "HST": "-1000"},
}
_ZONE = "[A-Z]{3,5}"


class Time(NamedTuple):
    value: str  # SQL
    made_of: Sequence[str]  # The variables' names
    checks: Sequence[Check] = ()


def time_of(variables: Mapping[str, Variable]) -> Time:
    """Takes the variables by the SQL for their values."""
    values = {each.name: value for value, each in variables.items()}
    for name, read in _WHOLE.items():
        if name in values:
            return Time(read(values[name]), [name])
    parts = {value: each.time_format for value, each in variables.items() if each.time_format}
    spelling, logged = " ".join(parts.values()), f"concat_ws(' ', {', '.join(parts)})"
    if not re.search("%[yY]", spelling):
        return Time("NULL::TIMESTAMP", [])
    if "%Z" not in spelling:
        return Time(_spelled(logged, spelling), ["time_part"])
    zone = f"regexp_extract({logged}, '{_ZONE}')"
    if "%z" in spelling:
        return Time(_spelled(f"replace({logged}, {zone}, '')", spelling.replace("%Z", "")), ["time_part"])
    known = " ".join(f"WHEN '{name}' THEN '{offset}'" for name, offset in _OFFSETS.items())
    offset = f"CASE {zone} WHEN '' THEN '' {known} END"
    cause = "Its time zone's name, like BST or CST, can mean several offsets. Have the server log %z in place of %Z."
    time = _spelled(f"replace({logged}, {zone}, {offset})", spelling.replace("%Z", "%z"))
    return Time(time, ["time_part"], [Check(f"{offset} IS NULL", "malformed", cause)])


def _spelled(logged: str, spelling: str) -> str:
    try:
        with duckdb.cursor() as db:
            db.execute(f"SELECT try_strptime('', {literal(spelling)})")
    except duckdb.Error as error:
        raise UserError(f"The log format's time, {spelling}, cannot be read.") from error
    # A Z that is written out says UTC.
    zone = "" if re.search("(?<!%)(Z|UTC|GMT)", spelling) else "::TIMESTAMPTZ"
    time = f"try(try_strptime({logged}, {literal(spelling)})){zone}"
    return sql.with_real_offset(logged, time) if spelling.endswith("%z") else time
