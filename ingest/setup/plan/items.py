"""A platform's items and their access changes."""

from ingest.setup.plan.history import ALWAYS, Access, When
from ingest.setup.plan.platform import PlatformPlan
from ingest.setup.plan.rows import plain
from ingest.setup.plan.segments import SegmentDates
from ingest.setup.plan.staging import ItemDraft, Staging
from ingest.setup.plan.titles import TitlePlan
from ingest.setup.plan.versions import link_versions
from ingest.setup.records import BadValue, Record, SetupFile, Values, unite
from reports.core.chunking import chunks
from reports.core.errors import shown
from reports.core.identifiers import bare_doi
from reports.counter.vocabulary import ITEM_TYPE_OF_TITLE

LINKS = ("version_of", "component_of")
_LISTS = ("aliases", "authors", "funders", "databases")
_LONGEST_CHAIN = 50


class ItemPlan:
    def __init__(
        self, platform: PlatformPlan, titles: TitlePlan, staging: Staging, segments: SegmentDates | None
    ) -> None:
        self.platform, self.titles, self.staging, self.segments = platform, titles, staging, segments
        self.when = platform.when
        self.files: list[SetupFile] = []

    def add(self, record: Record) -> None:
        stated = dict(record.values)
        key = stated.pop("id")
        links = {name: stated.pop(name) for name in LINKS if name in stated}
        self._resolve_references(record, stated)
        draft = self._find(key, stated, record) or self.staging.new_draft()
        source = self._source(record.file)
        if draft.source == source and not record.foreign:
            earlier = {name: _as_list(v) if name in _LISTS else v for name, v in draft.new.items()}
            stated = unite(earlier, stated, draft.place)
        self._merge(draft, key, stated, record)
        for name, target in links.items():
            if target:
                row = (draft.ref, name, target, source, record.place)
                self.staging.db.execute("REPLACE INTO links VALUES (?, ?, ?, ?, ?)", row)
            else:
                draft.new[f"{name}_id"] = None
        if self.segments and not links.get("component_of"):
            self.segments.date(draft)
        draft.source, draft.place = source, record.place
        self.staging.put(draft)

    def add_change(self, record: Record) -> None:
        """A row of access_changes."""
        values = record.values
        draft = self._named(values["item_id"], "item_id")
        said = (draft.ref, f"{self._source(record.file)} {values['date']}", values["access_type"], record.place)
        query = "SELECT place FROM said WHERE ref = ? AND day = ? AND access_type != ?"
        if other := self.staging.db.execute(query, said[:3]).fetchone():
            raise BadValue("access_type", f"{other[0]} gives this item another one for the same day")
        self.staging.db.execute("REPLACE INTO said VALUES (?, ?, ?, ?)", said)
        draft.new["changes"] = _access(draft.new).with_change(values["date"], values["access_type"]).changes
        self.staging.put(draft)

    def link(self) -> None:
        """Follow version_of and component_of, now that every item that they could name is known."""
        for chunk in chunks(self.staging.db.execute("SELECT * FROM links")):
            self.staging.fetch(row[2] for row in chunk)
            for ref, field, name, source, place in chunk:
                try:
                    self._link(self.staging.by_ref(ref), field, name)
                except BadValue as error:
                    file = self.files[source]
                    if file.kind == "items":
                        file.refuse(f"{place}, column {field}", error)
                    elif field == "component_of":  # Another version may well be on another site.
                        file.warn(place, f"{shown(name)} is not in the catalog, so its component stands alone")
        if any(file.kind in ("crossref", "datacite") for file in self.files):
            link_versions(self.staging)

    def warn_of_missing_titles(self) -> None:
        """A repository's articles need none, and nor does a preprint."""
        if self.platform.platform.is_repository:
            return
        types = sorted(set(ITEM_TYPE_OF_TITLE.values()))
        for source, place, count, _ in self.staging.db.execute(
            f"""SELECT source, place, count(*), min(ref) FROM items
            WHERE (old IS NULL OR length(old) > 0) AND source >= 0 AND coalesce(title_id, component_of_id) IS NULL
            AND article_version NOT IN ('AO', 'SMUR') AND data_type IN ({", ".join("?" * len(types))})
            GROUP BY source""",
            types,
        ).fetchall():
            if self.files[source].kind == "items":
                which = "this item has" if count == 1 else f"this item and {count - 1:,} more have"
                cause = f"{which} no title, and so will be in no journal or book report. Give the title's id or ISSN"
                self.files[source].warn(f"{place}, column title_id", cause)

    def _link(self, draft: ItemDraft, field: str, name: str) -> None:
        target = above = self._named(name, field)
        if target.ref == draft.ref and field == "version_of":
            draft.new["version_of_id"] = None  # Some tables name the work in each version's row, its own too.
        else:
            for _ in range(_LONGEST_CHAIN):
                if above.ref == draft.ref:
                    raise BadValue(field, f"{shown(name)} leads back to this item")
                if not (ref := above.new[f"{field}_id"]):
                    break
                above = self.staging.by_ref(ref)
            draft.new[f"{field}_id"] = target.ref
        self.staging.put(draft)

    def _named(self, name: str, column: str) -> ItemDraft:
        draft = self.staging.by_key(name) or self.staging.by_name([bare_doi(name)], provisional=False)
        if draft is None:
            raise BadValue(column, f"there is no item {shown(name)}. Load it first, or in the same call")
        return draft

    def _source(self, file: SetupFile) -> int:
        if not self.files or self.files[-1] is not file:
            self.files.append(file)
        return len(self.files) - 1

    def _resolve_references(self, record: Record, stated: Values) -> None:
        if record.title:
            title = self.titles.book_of(record.title, record.values.get("doi", "")) or self.titles.add(record.title)
            stated["title_id"] = title.ref
        elif "title_id" in stated:
            stated["title_id"] = self.titles.find(stated["title_id"]).ref if stated["title_id"] else None
        if stated.get("databases"):
            stated["databases"] = self.titles.databases.keys(stated["databases"])
            typed = self.titles.drafts[stated["title_id"]].new if stated.get("title_id") else stated
            self.titles.databases.warn_of_misfits(record, stated["databases"], typed.get("data_type", ""))
        if stated.get("publication_date"):
            stated["publication_date"] = stated["publication_date"].isoformat()

    def _find(self, key: str, stated: Values, record: Record) -> ItemDraft | None:
        if draft := self.staging.by_key(key):
            return draft
        if record.foreign and (draft := self.staging.by_name([key], provisional=False)):
            return draft
        doi = stated.get("doi") or (record.guesses or {}).get("doi", "")
        if record.foreign and doi != key and (draft := self.staging.by_name([doi], provisional=False)):
            # A repository's records may share a DOI, as the chapters of a book do. Each has an id of its own.
            is_other_record = draft.new["provisional_key"] and draft.new["key"].lower() != doi.lower()
            if not is_other_record and draft.source != self._source(record.file):
                return draft
        names = [key, stated.get("doi", ""), *stated.get("aliases", ())]
        draft = self.staging.by_name(names, provisional=True)
        # Two DOIs are two items, though they share another name.
        dois = {draft.new["doi"].lower(), doi.lower()} - {""} if draft else ()
        return None if len(dois) > 1 else draft

    def _merge(self, draft: ItemDraft, key: str, stated: Values, record: Record) -> None:
        new = draft.new
        first = draft.old is None or draft.old["from_log"]
        self._merge_access(new, stated, record, When() if first else self.when)
        if record.guesses:
            stated = {
                name: value for name, value in record.guesses.items() if new["from_log"] or not new[name]
            } | stated
        if record.foreign:
            # Logs may know it by the record's id, which an item that was found by its DOI does not take.
            is_new_name = new["key"] and not new["from_log"] and key.lower() not in _own_names(new | stated)
            further = [*stated.get("aliases", ()), *([key] if is_new_name else [])]
            stated["aliases"] = list(dict.fromkeys([*_as_list(new["aliases"]), *further]))
            if "authors" in stated:  # Dublin Core has no place for the ORCID iDs that another source gave.
                known = {name.partition(" (ORCID:")[0]: name for name in _as_list(new["authors"]) if "(ORCID:" in name}
                stated["authors"] = [known.get(name, name) for name in stated["authors"]]
        if not record.foreign or not new["key"] or new["from_log"]:
            new.update(key=key, provisional_key=record.foreign, from_log=False)
        for name in _LISTS:
            if name in stated:
                stated[name] = plain(stated[name])
        new.update(stated)

    def _merge_access(self, new: Values, stated: Values, record: Record, when: When) -> None:
        access, value = _access(new), stated.pop("access_type", None)
        title = stated.get("title_id", new["title_id"])
        if when.since != ALWAYS and title != new["title_id"]:
            titles = self.titles.access(new["title_id"]), self.titles.access(title)
            access = access.moved(*titles, self.platform.access, when.since)
        new["access_type"], new["changes"] = access.updated(value, record.licences, when)


def _access(values: Values) -> Access:
    return Access(values["access_type"], values["changes"])


def _own_names(values: Values) -> set[str]:
    return {values["key"].lower(), values["doi"].lower()}


def _as_list(text: str) -> list[str]:
    return text.split("|") if text else []
