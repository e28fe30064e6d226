"""`log_fields`, in which a publisher says which logged field fills an event's, for a platform or one of its sources."""

import difflib
from collections.abc import Iterable, Mapping

from ingest import changes
from ingest.models import Log, Source
from ingest.months.recounting import read_many_again
from ingest.readers.formats.mapping import MAPPABLE
from reports.core.errors import UserError, shown
from reports.models import Platform

LONGEST_NAME = 300
_REASON = "The logs were read again, with a corrected meaning of their fields."


def check_log_fields(stated: object) -> dict[str, str]:
    if not isinstance(stated, Mapping):
        raise UserError('it must be a table, such as [log_fields] with customer_id = "http_x_institution" below it')
    for field, name in stated.items():
        if field not in MAPPABLE:
            close = difflib.get_close_matches(field.lower(), MAPPABLE, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"The fields are {', '.join(MAPPABLE)}"
            if isinstance(name, str) and name in MAPPABLE:
                hint = f'The event\'s field comes first: {name} = "{field}"'
            raise UserError(f"{shown(field)} is no field of an event. {hint}")
        if not isinstance(name, str) or not 0 < len(name.strip()) <= LONGEST_NAME or not name.isprintable():
            raise UserError(f"{field} must be a logged field's name in quotes, of at most {LONGEST_NAME} characters")
    return {field: name.strip() for field, name in stated.items()}


def read_affected_logs(platform: Platform, before: Mapping[str, str]) -> int:
    """After the platform's `log_fields`, which were `before`, have changed. Returns how many logs are read again."""
    sources = platform.sources.all()
    differing = [each for each in sources if {**before, **each.log_fields} != platform.log_fields | each.log_fields]
    return _read_again(platform, differing)


def save(platform: Platform, source: Source | None, log_fields: dict[str, str]) -> int:
    """Without a source they are the platform's. Returns how many logs are read again."""
    owner = source or platform
    before, owner.log_fields = owner.log_fields, log_fields
    with changes.change(platform, f"Changed the log fields of {f'the source {source}' if source else 'every source'}"):
        owner.save(update_fields=["log_fields"])
        if not source:
            return read_affected_logs(platform, before)
        return (
            _read_again(platform, [source]) if platform.log_fields | before != platform.log_fields | log_fields else 0
        )


def _read_again(platform: Platform, sources: Iterable[Source]) -> int:
    logs = Log.objects.filter(source__in=list(sources)).exclude(state__in=(Log.State.WITHDRAWN, Log.State.DELETED))
    affected = list(logs.order_by("pk").values_list("pk", flat=True))
    read_many_again(platform, affected, _REASON)
    return len(affected)
