"""Small GeoIP files, written by another library than the one that reads them."""

from mmdb_writer import MMDBWriter
from netaddr import IPSet


def maxmind(place):
    country, _, region = place.partition("-")
    return {"country": {"iso_code": country}} | ({"subdivisions": [{"iso_code": region}]} if region else {})


def mmdb(path, networks, database_type="GeoLite2-City", ip_version=6):
    """`networks` have a record each, or a place such as CA-QC. A later one goes before an earlier one."""
    writer = MMDBWriter(ip_version, database_type, ["en"], {"en": "Test"}, ipv4_compatible=ip_version == 6)
    for network, record in networks.items():
        writer.insert_network(IPSet([network]), maxmind(record) if isinstance(record, str) else record)
    writer.to_db_file(str(path))
    return path
