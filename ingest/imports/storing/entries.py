"""Turns the names and identifiers in a report's rows into reported entries."""

import hashlib
import json
from collections.abc import Collection, Iterable

from ingest.imports.reading import Cells
from reports.core.chunking import chunks
from reports.counter import columns as col
from reports.models.imports import ReportedEntry
from reports.usage.imported import names

Kind = ReportedEntry.Kind
_KINDS = {"DR": Kind.DATABASE, "TR": Kind.TITLE, "IR": Kind.ITEM}
_COMPONENT = "Component_"


def described(platform: int, master: str, cells: Cells, *, syndicated: bool) -> list[ReportedEntry | None]:
    """The row's database, title or item, and its component. They are not saved."""
    if master not in _KINDS:
        return [None, None]
    kind = _KINDS[master]
    # Reports give our own platform's name, so that one row spans the change.
    own = {name: value for name, value in cells if name != "Platform" and not name.startswith(_COMPONENT)}
    own["Name"] = own.pop(kind.title(), "")
    part = {name.removeprefix(_COMPONENT): value for name, value in cells if name.startswith(_COMPONENT)}
    if not part:
        return [_entry(platform, kind, own, syndicated), None]
    part["Name"] = part.pop("Title", "")
    return [_entry(platform, kind, own, syndicated), _entry(platform, Kind.COMPONENT, part, syndicated)]


def _entry(platform: int, kind: str, cells: dict[str, str], syndicated: bool) -> ReportedEntry:
    text = json.dumps([kind, syndicated, cells], sort_keys=True)
    ids = [cells[name] for column in col.IDENTIFIERS for name in (column, f"Parent_{column}") if name in cells]
    ids += [cells[name].partition(":")[2] for name in ("Proprietary_ID", "Parent_Proprietary_ID") if name in cells]
    ids += [cells["Name"]] if kind == Kind.DATABASE else []
    return ReportedEntry(
        platform_id=platform,
        kind=kind,
        syndicated=syndicated,
        digest=hashlib.sha256(text.encode()).hexdigest()[:32],
        name=cells["Name"],
        cells=cells,
        search_ids=names.between_bars(names.spelling(each) for each in ids if each),
        search_authors=names.between_bars(each.strip().casefold() for each in cells.get("Authors", "").split(";")),
    )


def save(platform: int, entries: Collection[ReportedEntry]) -> None:
    """Gives each its id, which is that of an equal one where there is one."""
    known = _ids(platform, {each.digest for each in entries})
    new = {each.digest: each for each in entries if each.digest not in known}
    ReportedEntry.objects.bulk_create(new.values(), ignore_conflicts=True)
    known |= _ids(platform, new)
    for each in entries:
        each.pk = known[each.digest]


def _ids(platform: int, digests: Iterable[str]) -> dict[str, int]:
    stored = ReportedEntry.objects.filter(platform=platform).values_list("digest", "pk")
    return {digest: pk for some in chunks(digests) for digest, pk in stored.filter(digest__in=some)}
