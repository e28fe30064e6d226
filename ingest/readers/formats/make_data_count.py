"""Make Data Count logs, as Dataverse and Dryad write them: tab-separated, with each dataset's description."""

import re

from ingest.readers import sql
from ingest.readers.layout import Check, Format, Layout, Sample

_COLUMNS = (
    *("event_time", "client_ip", "session_cookie_id", "user_cookie_id", "user_id", "request_url", "identifier"),
    *("filename", "size", "user-agent", "title", "publisher", "publisher_id", "authors", "publication_date"),
    *("version", "other_id", "target_url", "publication_year"),
)
_SHAPE = re.compile(rf"\d{{4}}-\d\d-\d\dT[^\t]+(?:\t[^\t]*){{{len(_COLUMNS) - 1},}}$")
_TITLE = _COLUMNS.index("title") + 1
_DOWNLOAD = r"/api/(v1/)?access/data|/downloads?([/?]|$)"
# Dataverse logs the file's name also where it sends only the file's description.
_METADATA = (
    r"/api/(v1/)?(files/|meta/|datasets/|access/datafile/[^?]*/(metadata|citation|auxiliary(/[^/?]*)?(\?|$)))"
    r"|/file\.xhtml|[?&](imageThumb=|format=prep(&|$))"
)
_TIME = r"\d{4}-\d\d-\d\dT[\d:.]+[+-]\d\d:?\d\d\t"


class MakeDataCount(Format):
    names = ("mdc", "dataverse")
    label = "Make Data Count"

    def score(self, sample: Sample) -> int:
        if any(line.startswith("#Fields:") and "event_time" in line for line in sample.lines):
            return len(sample.records)
        return sample.matching(_SHAPE)

    def layout(self, sample: Sample) -> Layout:
        cell = {name: f"cell[{place}]" for place, name in enumerate(_COLUMNS, 1)}
        given = {name: sql.given(value) for name, value in cell.items()}
        steps = [
            {"piece": "string_split(text, chr(9))"},
            {"cell": f"CASE WHEN len(piece) > {len(_COLUMNS)} THEN {_without_stray_tabs()} ELSE piece END"},
            {"doi": f"CASE WHEN {cell['identifier']} ILIKE 'doi:%' THEN {cell['identifier']}[5:] END"},
        ]
        description = {
            "name": given["title"],
            "data_type": "'Dataset'",
            "authors": f"replace({given['authors']}, '| ', '|')",
            "publication_date": f"try_cast(left({cell['publication_date']}, 10) AS DATE)",
            "yop": f"try_cast({cell['publication_year']} AS SMALLINT)",
            "doi": "doi",
        }
        url = cell["request_url"]
        download = f"""({given["filename"]} IS NOT NULL OR regexp_matches({url}, '{_DOWNLOAD}'))
            AND NOT regexp_matches({url}, '{_METADATA}')"""
        fields = {
            "time": sql.iso_time(cell["event_time"]),
            "ip": given["client_ip"],
            "session_id": given["session_cookie_id"],
            "user_cookie": given["user_cookie_id"],
            "user_id": given["user_id"],
            "url": given["request_url"],
            "item": f"coalesce(doi, {given['identifier']})",
            "bytes": sql.size(cell["size"]),
            "user_agent": sql.agent(cell["user-agent"]),
            "usual_action": f"CASE WHEN {download} THEN 'request' ELSE 'investigation' END",
            "description": sql.json_of(description),
        }
        checks = [
            Check(f"len(cell) <> {len(_COLUMNS)}", "malformed", f"It does not have the {len(_COLUMNS)} fields."),
            Check("event_url IS NULL", "malformed", "The request has no URL."),
        ]
        return Layout(self.name, fields, steps, checks)


def _without_stray_tabs() -> str:
    """The cells of a line with tabs in its title or authors. Any other line keeps its pieces, and so is malformed."""
    # Dataverse writes "grid" and "tbd" between the two. Without these, the tabs are taken to be the title's.
    publisher = f"coalesce({_TITLE} + list_position(piece[{_TITLE + 1}:-8], 'grid'), len(piece) - 7)"

    def joined(first: object, last: object) -> str:
        return f"[array_to_string(list_filter(piece[{first}:{last}], lambda each: each <> ''), ' ')]"

    # The size and the date must be in their places, and the line must not run into the next one.
    return f"""CASE WHEN regexp_full_match(piece[{_TITLE - 2}], '-?\\d*')
        AND regexp_matches(piece[-5], '^(\\d{{4}}|-?$)') AND NOT regexp_matches(text[2:], '{_TIME}')
        THEN piece[:{_TITLE - 1}] || {joined(_TITLE, f"{publisher} - 1")} || piece[{publisher}:{publisher} + 1]
            || {joined(f"{publisher} + 2", -6)} || piece[-5:]
        ELSE piece END"""
