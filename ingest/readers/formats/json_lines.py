"""What formats with a JSON object on each line share."""

from collections.abc import Mapping, Sequence

from ingest.duck import literal
from ingest.readers import limits
from ingest.readers.layout import Check

_STRINGS_AND_WORDS = r'"(?:[^"\\]|\\.)*"|[^\[\]{}"]+'
_SHALLOW = r"(?:[\[{]" * limits.DEEPEST_JSON + r"[\]}])*" * limits.DEEPEST_JSON
# PostgreSQL stores no NUL.
_SAFE_TEXT = r"CASE WHEN contains(text, '\u0000') THEN replace(text, '\u0000', '\ufffd') ELSE text END"

CHECKS = (
    Check("too_deep", "malformed", f"Its JSON is nested more than {limits.DEEPEST_JSON} deep."),
    Check("cell IS NULL", "malformed", "It is not a JSON object."),
)


# A key, or the keys that lead to a nested value.
Key = str | tuple[str, ...]


def steps(keys: Mapping[str, Sequence[Key]]) -> list[dict[str, str]]:
    """Names the text of each value, which is under the first of its `keys` that a line has."""
    # A list that is a key's value lies in an object, and so such lists at most double the depth of the other brackets.
    brackets = """strlen(text) - strlen(replace(replace(replace(replace(text, '":[', '   '), '": [', '    '),
        '[', ''), '{', ''))"""
    nested = f"CASE WHEN text LIKE '%{{%{{%' OR contains(text, '[') THEN 2 * ({brackets}) > {limits.DEEPEST_JSON} END"
    too_deep = f"""CASE WHEN {nested} THEN json_valid(text)
        AND NOT regexp_full_match(regexp_replace(text, '{_STRINGS_AND_WORDS}', '', 'g'), '{_SHALLOW}') ELSE false END"""
    is_object = "starts_with(text, '{') OR regexp_matches(text, '^\\s*\\{')"
    return [{"too_deep": too_deep}, *extraction(keys, "cell", f"NOT too_deep AND ({is_object})")]


def extraction(keys: Mapping[str, Sequence[Key]], cell: str, condition: str) -> list[dict[str, str]]:
    """Parses a line once, into the list `cell`, for all the values."""
    flat = [key for spellings in keys.values() for key in spellings]
    values = {
        name: f"coalesce({', '.join(f'{cell}[{flat.index(key) + 1}]' for key in spellings)})"
        for name, spellings in keys.items()
    }
    pointers = ", ".join(map(_pointer, flat))
    return [{cell: f"CASE WHEN {condition} THEN try(json_extract_string({_SAFE_TEXT}, [{pointers}])) END"}, values]


def value_at(key: Key) -> str:
    """Parses the line for this value alone."""
    return f"try(json_extract_string({_SAFE_TEXT}, {_pointer(key)}))"


def joined(value: str, separator: str = ", ") -> str:
    """A header may be logged as the list of its values."""
    values = f"""try(from_json({value}, '["VARCHAR"]'))"""
    return f"""CASE WHEN starts_with({value}, '[') THEN CASE WHEN {value} = '[]' THEN ''
        ELSE coalesce(array_to_string({values}, {literal(separator)}), {value}) END ELSE {value} END"""


def _pointer(key: Key) -> str:
    keys = (key,) if isinstance(key, str) else key
    return literal("".join("/" + each.replace("~", "~0").replace("/", "~1") for each in keys))
