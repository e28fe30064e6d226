"""The country and subdivision in a GeoIP file's record, whichever maker's layout it has.

MaxMind, DB-IP   country.iso_code, and subdivisions[0] with iso_code or only names.en
IPinfo           country_code or country, and region_code or region
"""

import gettext
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from reports.counter.countries import iso_code

_ENGLISH_NAMES = Path(__file__).with_name("english_names.txt")
# Words for a kind of subdivision, which one list has and another leaves out.
_KINDS = re.compile(
    r"\b(?:state|province|provincia|region|oblast|krai|kray|county|prefecture|department|governorate|district|canton"
    r"|municipality|parish|division|autonomous|republic|respublika|sheng|shi|zizhiqu|lan|of|de|del|the)\b"
)


class Places:
    def __init__(self) -> None:
        self.unknown_regions: set[tuple[str, str]] = set()
        self._found: dict[tuple[str, str, str], str] = {}

    def of(self, record: Any) -> str:
        """A subdivision's code, or else a country's, or nothing. Only those of ISO 3166 are given."""
        # A record with a name describes a network's owner, and its country is where that is registered.
        if not isinstance(record, dict) or "name" in record:
            return ""
        if isinstance(record.get("country"), dict):
            regions = record.get("subdivisions")
            region = regions[0] if isinstance(regions, list) and regions else None  # The largest is first.
            key = _text(record["country"], "iso_code"), _text(region, "iso_code"), _text(region, "names", "en")
        else:
            region = _text(record, "region")  # A name, but in one of IPinfo's files a code.
            name = _text(record, "region_name") or region or _text(record, "state1")
            country = _text(record, "country_code") or _text(record, "country")
            key = country, _text(record, "region_code") or region, name
        if key not in self._found:
            self._found[key] = self._place(*key)
        return self._found[key]

    def _place(self, country: str, code: str, name: str) -> str:
        if not (country := iso_code(country)) or not (code or name):
            return country
        if (full := f"{country}-{code.upper().removeprefix(f'{country}-')}") in _subdivisions():
            return full
        # ISO's codes change, and DB-IP's free file has none.
        fitting = next(filter(None, map(_by_name()[country].get, _spellings(name))), ())
        if len(fitting) == 1:
            return min(fitting)
        self.unknown_regions.add((country, name or code))
        return country


def _text(value: Any, *path: str) -> str:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value.strip() if isinstance(value, str) else ""


@cache
def _subdivisions() -> dict[str, Any]:
    import pycountry  # Slow to import.

    return {each.code: each for each in pycountry.subdivisions}


def english_names() -> Iterator[tuple[str, str]]:
    """Each code with a name."""
    for line in _ENGLISH_NAMES.read_text(encoding="utf-8").splitlines()[1:]:
        for entry in line[3:].split("; "):
            code, name = entry.split(" ", 1)
            yield f"{line[:2]}-{code}", name


@cache
def _by_name() -> dict[str, dict[tuple[bool, str], set[str]]]:
    """For each country, the codes that each spelling fits, among its largest subdivisions."""
    import pycountry

    translated = gettext.translation("iso3166-2", pycountry.LOCALES_DIR, languages=["en"], fallback=True).gettext
    known = _subdivisions()
    found: dict[str, dict[tuple[bool, str], set[str]]] = defaultdict(lambda: defaultdict(set))
    for code, each in known.items():
        # Indonesia's islands and the like govern nothing, and files name the provinces within them.
        if not _is_area(each) and (not each.parent_code or _is_area(known.get(each.parent_code))):
            for name in re.split(r"[\[\]]", f"{each.name}[{translated(each.name)}"):  # "Catalunya [Cataluña]"
                for whole, spelling in _spellings(name):
                    if whole or not re.search("city|capital", each.type.lower()):  # "Almaty Region" is not Almaty.
                        found[each.country_code][whole, spelling].add(code)
    for code, name in english_names():
        whole_name, *shorter = _spellings(name)
        found[code[:2]][whole_name] = {code}
        for short_name in shorter:
            found[code[:2]][short_name].add(code)
    return found


def _is_area(subdivision: Any) -> bool:
    return bool(subdivision) and subdivision.type == "Geographical unit"


def _spellings(name: str) -> Iterator[tuple[bool, str]]:
    """Without accents and punctuation: first whole, and then without the word for its kind."""
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(each)
    )
    words = re.sub(r"[\W_]+", " ", re.sub("['‘’ʻʼ`]", "", letters))
    for whole, text in ((True, words), (False, _KINDS.sub("", words))):
        if text := text.replace(" ", ""):
            yield whole, text
