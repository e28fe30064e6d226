"""Lets a filter with `__in` take a list of any length. SQLite refuses a query with too many parameters."""

import json
from typing import Any

from django.db.models.lookups import In

# One query may hold a list for each of many months.
_MOST_PARAMETERS = 100


def _as_sqlite(lookup: Any, compiler: Any, connection: Any) -> tuple[str, Any]:
    """A long list travels as one parameter."""
    sql, params = lookup.as_sql(compiler, connection)
    start, _, listed = sql.rpartition(" IN (")
    count = listed.count("%s")
    if count <= _MOST_PARAMETERS or listed != f"{', '.join(['%s'] * count)})":
        return sql, params
    values = list(params[-count:])
    if not all(isinstance(value, int) or (isinstance(value, str) and "\0" not in value) for value in values):
        return sql, params  # JSON would not bring these back as they are.
    return f"{start} IN (SELECT value FROM json_each(%s))", (*params[:-count], json.dumps(values))


In.as_sqlite = _as_sqlite  # type: ignore[attr-defined]
