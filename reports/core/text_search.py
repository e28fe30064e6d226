"""Makes `icontains` ignore accents and any alphabet's case, so that every search box finds Études for `etudes`.

The text becomes a regular expression that lists each letter's forms. So SQLite and PostgreSQL agree whatever their
locale, and PostgreSQL needs no extension. Where accents matter, use Django's `IContains` as an expression.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache
from itertools import chain
from typing import Any

from django.db.models import Field
from django.db.models.lookups import IContains

_ACCENTS = "[\u0300-\u036f]"
# What Unicode does not take apart into a letter and an accent, and punctuation that keyboards lack.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("‘’ʼ", "'")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‐‑–—", "-")
)


def folded(text: str) -> str:
    """In lower case, and without accents."""
    bare = re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


@cache
def _forms() -> dict[str, str]:
    """For a folded letter, or a pair such as `ss`, the characters that fold to it."""
    found: dict[str, str] = defaultdict(str)
    for code in chain(range(0x20, 0x590), range(0x1E00, 0x2030), range(0xFB00, 0xFB07), range(0xFF01, 0xFF5F)):
        found[folded(chr(code))] += chr(code)
    return dict(found)


def _pattern(text: str) -> str:
    def letter(plain: str) -> str:
        return f"[{re.escape(_forms().get(plain, plain))}]{_ACCENTS}*"

    pairs = [re.escape(each) for each in _forms() if len(each) == 2]
    return "".join(
        f"(?:{letter(each[0])}{letter(each[1])}|{letter(each)})" if each[1:] else letter(each)
        for each in re.findall("|".join([*pairs, "."]), text, re.DOTALL)
    )


@Field.register_lookup
class ContainsFolded(IContains):
    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return self._either(compiler, connection, "length({0}) = length(CAST({0} AS BLOB))", "REGEXP")

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return self._either(compiler, connection, "length({0}::text) = octet_length({0}::text)", "::text ~")

    def _either(self, compiler: Any, connection: Any, is_ascii: str, matches: str) -> tuple[str, list[Any]]:
        """Most names are ASCII, and for those LIKE is many times faster."""
        if not isinstance(self.rhs, str):
            sql, parameters = self.as_sql(compiler, connection)
            return sql, list(parameters)
        text = folded(self.rhs)
        column, own = compiler.compile(self.lhs)
        like, like_parameters = IContains(self.lhs, text).as_sql(compiler, connection)
        sql = f"(CASE WHEN {is_ascii.format(column)} THEN {like} ELSE {column} {matches} %s END)"
        return sql, [*own, *own, *like_parameters, *own, _pattern(text)]
