"""Gives visitors the place of their IP address, by the GeoIP file that holds on each day."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from ingest.counting import locations
from ingest.counting.locations import Locations
from ingest.counting.workspace import Counting
from ingest.duck import literal
from ingest.models.review import Removal
from reports.core import storage
from reports.counter.countries import subdivision_number
from reports.models import GeoIpFile, Platform


class Period(NamedTuple):
    """A file holds from `start` up to, but not on, `end`."""

    file: GeoIpFile
    start: dt.date
    end: dt.date


def periods(platform: Platform) -> list[Period]:
    """In the order of their days. A file that later ones have replaced on all days has none."""
    return periods_of(Removal.objects.leave_out(GeoIpFile.objects.filter(platform=platform.pk or 0)))


def periods_of(files: Iterable[GeoIpFile]) -> list[Period]:
    found, end = [], dt.date.max
    for file in sorted(files, key=lambda file: -file.pk):
        if file.valid_from < end:
            found.append(Period(file, file.valid_from, end))
            end = file.valid_from
    return found[::-1]


def read(period: Period) -> Locations:
    try:
        return locations.stored(period.file.file)
    except storage.DamagedFile as error:
        raise storage.DamagedFile(f"{error} {how_to_mend(period)}") from None


def how_to_mend(period: Period) -> str:
    since = f"with the effective day {period.start.isoformat()}"
    return f"It is the GeoIP file {period.file}. Put it back from a backup, or load a GeoIP file {since}."


def look_up(counting: Counting, days: list[dt.date]) -> bool:
    """Makes the table `subdivisions`, and `located` if a file holds on one of the days. Returns whether one does."""
    held = [each for each in periods(counting.platform) if any(each.start <= day < each.end for day in days)]
    codes: set[str] = set()
    if held := [each for each in held if each.file.file]:
        counting.db.execute("CREATE TABLE located (number UHUGEINT, place VARCHAR, first_day DATE, end_day DATE)")
    for period in held:
        file = read(period)
        codes.update(place for place in file.places if "-" in place)
        counting.terms.update(first_day=literal(period.start), end_day=literal(period.end))
        [(ipv4, ipv6)] = counting.query("addresses")
        ipv4_places = zip(ipv4, file.ipv4_places_of(ipv4), strict=True)
        counting.create("ipv4_places", {"number": "BIGINT", "place": "VARCHAR"}, ipv4_places)
        ipv6_places = ((number, file.place(int(number))) for number in ipv6)
        counting.create("ipv6_places", {"number": "UHUGEINT", "place": "VARCHAR"}, ipv6_places)
        counting.run("located")
    numbered = ((code, subdivision_number(code)) for code in codes)
    counting.create("subdivisions", {"place": "VARCHAR", "subdivision": "INTEGER"}, numbered)
    return bool(held)
