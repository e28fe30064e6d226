"""Gives DuckDB the catalog, and adds the entries that counting makes up."""

from django.db import connection, transaction

from ingest.counting.workspace import Counting
from reports.counter.vocabulary import ITEM_TYPE_OF_TITLE
from reports.models import Database, Item, Title

_ENTRY = {"id": "INTEGER", "key": "VARCHAR", "from_log": "BOOLEAN"}
_CONTENT = {
    **_ENTRY,
    **dict.fromkeys(("data_type", "doi", "aliases", "access_type", "databases"), "VARCHAR"),
    "yop": "SMALLINT",
}
_TITLE = {**_CONTENT, **dict.fromkeys(("isbn", "print_issn", "online_issn"), "VARCHAR"), "embargo_months": "INTEGER"}
_ITEM = {
    **_CONTENT,
    **{"role": "VARCHAR", "title": "INTEGER", "component_of": "INTEGER"},
    **dict.fromkeys(("publication_date", "segment_from"), "DATE"),
}
_CHANGE = {"id": "BIGINT", "item": "INTEGER", "title": "INTEGER", "date": "DATE", "access_type": "VARCHAR"}
_COVERAGE = {
    "title": "INTEGER",
    **dict.fromkeys(("title_access", "access_type", "free_after", "free_for"), "VARCHAR"),
    **dict.fromkeys(("first", "last", "valid_from", "valid_until"), "DATE"),
}


def load(counting: Counting) -> None:
    platform = counting.platform
    counting.copy("catalog_items", _ITEM, platform.items.all())
    counting.copy("catalog_titles", _TITLE, platform.titles.all())
    counting.copy("catalog_databases", _ENTRY, platform.databases.all())
    counting.copy("access_changes", _CHANGE, platform.access_changes.all())
    covered = platform.titles.filter(coverage__isnull=False).values_list("pk", "coverage")
    entries = ({"title": pk, **entry} for pk, coverage in covered for entry in coverage or ())
    counting.create("coverage", _COVERAGE, ([entry[name] for name in _COVERAGE] for entry in entries))


def add_made_up(counting: Counting) -> None:
    """Whole books, their tables of contents and the database `All` get a catalog entry when they are first used."""
    platform = counting.platform
    if missing := counting.rows("SELECT title, role FROM missing_made_up"):
        titles = platform.titles.only("platform", "key", "name", "data_type").in_bulk({title for title, _ in missing})
        _insert([made_up_item(titles[title], role) for title, role in missing])
        counting.copy("made_up", _ITEM, platform.items.exclude(role=Item.Role.LISTED))
        counting.db.execute("INSERT INTO catalog_items FROM made_up ANTI JOIN catalog_items USING (id)")
    if counting.rows("FROM uses_of_all_databases LIMIT 1"):
        first = platform.databases.exclude(key=Database.ALL_KEY).order_by("id").first()
        values = {"name": "All", "data_type": first.data_type if first else "Database_Aggregated"}
        platform.databases.get_or_create(key=Database.ALL_KEY, defaults=values)
        counting.copy("catalog_databases", _ENTRY, platform.databases.all())


def _insert(made_up: list[Item]) -> None:
    """As bulk_create with ignore_conflicts, but the many fields that all leave empty are prepared only once."""
    own = ("platform_id", "title_id", "role", "key", "name", "data_type")
    others = [field for field in Item._meta.concrete_fields if field.attname not in ("id", *own)]
    defaults = [field.get_db_prep_save(field.get_default(), connection) for field in others]
    columns = [connection.ops.quote_name(name) for name in (*own, *(field.attname for field in others))]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.executemany(
            f"""INSERT INTO {Item._meta.db_table} ({", ".join(columns)}) VALUES ({", ".join(["%s"] * len(columns))})
            ON CONFLICT DO NOTHING""",
            sorted([*(getattr(item, name) for name in own), *defaults] for item in made_up),  # Or two could deadlock.
        )


def made_up_item(title: Title, role: str) -> Item:
    whole = role == Item.Role.WHOLE
    return Item(
        platform_id=title.platform_id,
        title=title,
        role=role,
        key=title.key if whole else f"{title.key}/toc",
        name=title.name if whole else "Table of Contents",
        data_type=ITEM_TYPE_OF_TITLE.get(title.data_type, title.data_type),
    )
