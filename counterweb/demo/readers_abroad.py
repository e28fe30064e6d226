"""A made-up GeoIP file, which scatters the readers of no institution over the world."""

import datetime as dt
import ipaddress
import random
from pathlib import Path

from ingest.counting.locations import Locations
from ingest.setup.records import Record, SetupFile

_NETWORK = ipaddress.IPv4Network("198.19.0.0/18")
# By their share of the readers.
_PLACES = {
    12: "IN-MH US-CA CN-GD BR-SP DE-BY GB-ENG ID-JK",
    6: "US-NY US-TX IN-KA NG-LA PH-00 CA-ON CA-QC FR-IDF ES-CT IT-25 AU-NSW JP-13 MX-CMX TR-34 ZA-GP KE-30 PK-PB",
    3: "NL PL SE PT IE CH GR RO UA EG MA GH ET TZ UG IR SA BD VN TH MY KR SG NZ AR CO CL PE RU",
    1: """NO FI DK BE AT CZ HU RS HR LT IS DZ TN SN CM CD ZM ZW MZ MG NA SD JO IQ AE IL KZ UZ MN NP LK MM TW HK
        PG FJ EC BO UY VE CR GT CU JM MU MT""",
}


def geoip_record() -> Record:
    """As the reader of a real file gives it."""
    shares = {place: share for share, places in _PLACES.items() for place in places.split()}
    rng, locations = random.Random(1), Locations(["", *shares])
    starts = range(int(_NETWORK[0]), int(_NETWORK[-1]), 4)
    positions = rng.choices(range(1, len(shares) + 1), list(shares.values()), k=len(starts))
    for start, position in zip([*starts, int(_NETWORK[-1]) + 1], [*positions, 0], strict=True):
        locations.add_ipv4(start, position)
    name = "made-up-city.mmdb"
    fields = {"name": name, "database_type": "Demo-City", "built_on": dt.date.today(), "has_subdivisions": True}
    return Record("geoip", SetupFile(Path(name), name, "geoip"), "", {**fields, "locations": locations})
