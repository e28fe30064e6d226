"""Writes planned titles and items. All of it runs inside the load's transaction."""

import json
from collections.abc import Iterable

from ingest.counting.catalog import made_up_item
from ingest.setup.plan import rows, staging, titles
from ingest.setup.plan.drafts import Draft
from ingest.setup.plan.history import Change
from reports.core.chunking import CHUNK, chunks
from reports.models import AccessChange, Item, Platform, Subject, Title

Keys = dict[int, int]  # The primary keys that new entries were given, by their refs.


def write_titles(platform: Platform, plan: titles.TitlePlan) -> Keys:
    drafts = [draft for draft in plan.drafts.values() if draft.record and draft.differing()]
    subjects = {name: each.pk for name, each in Subject.named({d.new["subject"] for d in drafts} - {""}).items()}
    columns = [*titles.COLUMNS, "subject_id"]

    def row(draft: Draft, last: int) -> list[object]:
        new = draft.new | {"coverage": draft.new["coverage"] and json.dumps(draft.new["coverage"])}
        return [*(rows.plain(new[name]) for name in titles.COLUMNS), subjects.get(draft.new["subject"]), last]

    rows.update(Title, columns, (row(draft, draft.ref) for draft in drafts if draft.old))
    rows.insert(Title, [*columns, "platform_id"], (row(draft, platform.pk) for draft in drafts if not draft.old))
    new = {draft.new["key"]: draft.ref for draft in drafts if not draft.old}
    keys = {
        new[key]: pk
        for chunk in chunks(new)
        for key, pk in platform.titles.filter(key__in=chunk).values_list("key", "pk")
    }
    redated = (draft for draft in drafts if draft.old and draft.old["changes"] != draft.new["changes"])
    _replace_changes(platform, "title_id", ((draft.ref, draft.new["changes"]) for draft in redated))
    for chunk in chunks(
        draft for draft in drafts if draft.old and {"key", "name", "data_type"} & set(draft.differing())
    ):
        _remake_made_up_items([draft.ref for draft in chunk])
    return keys


def _remake_made_up_items(titles: list[int]) -> None:
    made_up = Item.objects.filter(title__in=titles).exclude(role=Item.Role.LISTED).select_related("title")
    remade = [(made_up_item(item.title, item.role), item.pk) for item in made_up if item.title]
    rows.update(Item, ["key", "name", "data_type"], [(new.key, new.name, new.data_type, pk) for new, pk in remade])


def write_items(platform: Platform, items: staging.Staging, title_keys: Keys) -> None:
    db = items.db
    db.execute("CREATE TABLE title_keys (ref INTEGER PRIMARY KEY, pk)")
    db.executemany("INSERT INTO title_keys VALUES (?, ?)", title_keys.items())
    links = ("version_of_id", "component_of_id")
    columns = [name for name in staging.COLUMNS if name not in links]
    title = "coalesce((SELECT pk FROM title_keys WHERE title_keys.ref = title_id), title_id)"
    # Both databases take '0' and '1' for a boolean.
    special = {"title_id": title, "from_log": "from_log || ''", "provisional_key": "provisional_key || ''"}
    selected = ", ".join(special.get(name, name) for name in columns)
    rows.update(Item, columns, db.execute(f"SELECT {selected}, ref FROM items WHERE length(old) > 0"))
    new = db.execute(f"SELECT {selected}, '', ? FROM items WHERE ref < 0 ORDER BY ref", (platform.pk,))
    rows.insert(Item, [*columns, "role", "platform_id"], new)

    linked = "ref < 0 AND coalesce(version_of_id, component_of_id, changes) IS NOT NULL"
    for chunk in chunks(items.drafts(f"length(old) > 0 OR {linked}"), CHUNK // 3):
        relinked = [draft for draft in chunk if _differs(draft, *links)]
        redated = [draft for draft in chunk if _differs(draft, "changes")]
        targets = (draft.new[name] for draft in relinked for name in links)
        keys = _item_keys(platform, items, {*targets, *(draft.ref for draft in relinked + redated)})
        refs = ((*(draft.new[name] for name in links), draft.ref) for draft in relinked)
        rows.update(Item, links, ([keys.get(ref, ref) for ref in each] for each in refs))
        _replace_changes(platform, "item_id", ((keys.get(d.ref, d.ref), d.new["changes"]) for d in redated))


def _differs(draft: staging.ItemDraft, *names: str) -> bool:
    return any(draft.new[name] != draft.old[name] if draft.old else draft.new[name] for name in names)


def _item_keys(platform: Platform, items: staging.Staging, refs: set[int | None]) -> Keys:
    new = {items.by_ref(ref).new["key"]: ref for ref in refs if ref and ref < 0}
    found = platform.items.filter(role=Item.Role.LISTED, key__in=new).values_list("key", "pk")
    return {new[key]: pk for key, pk in found}


def _replace_changes(platform: Platform, owner: str, changes: Iterable[tuple[int, tuple[Change, ...]]]) -> None:
    for chunk in chunks(changes):
        AccessChange.objects.filter(**{f"{owner}__in": [pk for pk, _ in chunk]}).delete()
        rows.insert(
            AccessChange,
            ["platform_id", owner, *Change._fields],
            [(platform.pk, pk, str(day), *rest) for pk, each in chunk for day, *rest in each],
        )
