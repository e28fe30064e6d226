"""Reading GeoIP files, without a database."""

import gzip
import io
import ipaddress
import random
import tarfile
from array import array

import pycountry
import pytest

from ingest.counting import day_index
from ingest.setup.importers import kinds
from ingest.setup.importers.geoip import networks
from ingest.setup.importers.geoip.places import Places, english_names
from reports.core.errors import UserError
from tests.support.geoip import mmdb

NETWORKS = {"192.0.2.0/24": "CA-QC", "192.0.2.128/31": "DE", "2001:db8::/32": "JP-13", "2001:db8::8/126": "FR"}


def read(path, name=None):
    [file] = kinds.identify(path, name or path.name)
    [record] = kinds.read(file)
    return record.values["locations"]


def number(text):
    return int(ipaddress.IPv6Address(text if ":" in text else f"::ffff:{text}"))


def named(country, name):
    return {"country": {"iso_code": country}, "subdivisions": [{"names": {"en": name}}]}


@pytest.mark.parametrize(
    ("record", "place"),
    [
        ({"country": {"iso_code": "GB"}, "subdivisions": [{"iso_code": "ENG"}, {"iso_code": "WBK"}]}, "GB-ENG"),
        ({"country": {"iso_code": "GB"}, "registered_country": {"iso_code": "US"}}, "GB"),
        ({"registered_country": {"iso_code": "US"}}, ""),
        ({"country": {"iso_code": "XK"}, "subdivisions": [{"iso_code": "01"}]}, ""),
        ({"country": {"iso_code": "FR"}, "subdivisions": [{"iso_code": "QC"}]}, "FR"),
        ({"country": {"iso_code": 7}, "subdivisions": "x"}, ""),
        (named("CA", "Quebec"), "CA-QC"),
        (named("DE", "Hesse"), "DE-HE"),
        (named("CN", "Guangdong"), "CN-GD"),
        (named("ES", "Madrid"), "ES-MD"),  # Not the province within it.
        (named("RU", "Moscow"), "RU-MOW"),
        (named("RU", "Moscow Oblast"), "RU-MOS"),
        (named("US", "Ontario"), "US"),
        ({"country": "AU", "country_name": "Australia"}, "AU"),
        ({"country": "Australia", "country_code": "AU", "region": "Victoria", "region_code": "VIC"}, "AU-VIC"),
        ({"country": "AU", "region": "NSW", "region_name": "New South Wales"}, "AU-NSW"),
        ({"country": "IN", "region": "Gujarat"}, "IN-GJ"),
        ({"country": "US", "region": "Texas", "region_code": "CA-QC"}, "US-TX"),
        ({"asn": "AS1", "name": "A Network", "country": "US"}, ""),
        ("US", ""),
    ],
)
def test_each_makers_layout(record, place):
    assert Places().of(record) == place


def test_english_names_have_codes_of_iso_3166():
    assert {code for code, _ in english_names()} <= {each.code for each in pycountry.subdivisions}


def test_addresses_at_the_edges_of_networks(tmp_path):
    locations = read(mmdb(tmp_path / "city.mmdb", NETWORKS))
    expected = {
        "": ["0.0.0.0", "192.0.1.255", "192.0.3.0", "255.255.255.255", "::1", "2001:db9::", "ffff::"],
        "CA-QC": ["192.0.2.0", "192.0.2.127", "192.0.2.130", "192.0.2.255"],
        "DE": ["192.0.2.128", "192.0.2.129"],
        "JP-13": ["2001:db8::", "2001:db8::7", "2001:db8::c", "2001:db8:0:1::8", "2001:db8:ffff::"],
        "FR": ["2001:db8::8", "2001:db8::b"],
    }
    for place, addresses in expected.items():
        assert [locations.place(number(each)) for each in addresses] == [place] * len(addresses)
    only_ipv4 = read(mmdb(tmp_path / "v4.mmdb", {"192.0.2.0/24": "DE"}, ip_version=4))
    assert [only_ipv4.place(number(each)) for each in ("192.0.2.1", "c000:201::")] == ["DE", ""]


@pytest.mark.parametrize(("bits", "node"), [(24, "010203 040506"), (28, "010203 ab 040506"), (32, "0a010203 0b040506")])
def test_pointers_of_each_size(tmp_path, bits, node):
    (tmp_path / "tree").write_bytes(bytes.fromhex(node) * 2)
    expected = [0x010203, 0x040506] if bits == 24 else [0x0A010203, 0x0B040506]
    assert list(networks._pointers(tmp_path / "tree", 2, bits)) == expected * 2


def test_only_an_address_that_moves_makes_its_day_stale(tmp_path):
    old = read(mmdb(tmp_path / "old.mmdb", NETWORKS))
    new = read(mmdb(tmp_path / "new.mmdb", NETWORKS | {"192.0.2.128/31": "AT", "2001:db8::8/126": "BE"}))
    test = day_index.has_address_that_moves(old, new)
    tokens = {"192.0.2.1": False, "192.0.2.129": True, "2001:db8::9": True, "2001:db8:0:1::9": False}
    assert {each: test(array("Q", [day_index._ip_token(f"{number(each):x}")])) for each in tokens} == tokens


def packed(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(f"GeoLite2-City_20250103/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def test_files_as_their_makers_send_them(tmp_path):
    content = mmdb(tmp_path / "city.mmdb", NETWORKS).read_bytes()
    for name, sent in {
        "download": content,
        "dbip-city-lite-2025-01.mmdb.gz": gzip.compress(content),
        "dbip-city-lite-2025-01.mmdb (1).gz": gzip.compress(content),
        "GeoLite2-City_20250103.tar.gz": packed({"LICENSE.txt": b"Terms", "GeoLite2-City.mmdb": content}),
    }.items():
        (tmp_path / "upload").write_bytes(sent)
        assert read(tmp_path / "upload", name).place(number("192.0.2.1")) == "CA-QC"


def test_wrong_and_damaged_files_are_refused(tmp_path):
    content = mmdb(tmp_path / "city.mmdb", NETWORKS).read_bytes()
    owners = mmdb(tmp_path / "asn.mmdb", {"192.0.2.0/24": {"autonomous_system_number": 1}}, "GeoLite2-ASN")
    for sent, cause in [
        (owners.read_bytes(), "'GeoLite2-ASN' database does not say in which country"),
        (b"", "no file in the MaxMind DB format"),
        (b"<html>Invalid license key</html>", "no file in the MaxMind DB format"),
        (content[:-300], "cut short"),
        (gzip.compress(content)[:-30], "cut short"),
        (bytes(6) + content[6:], "has a loop"),
        (packed({"a.mmdb": content, "b.mmdb": content}), "holds 2 .mmdb files"),
    ]:
        (tmp_path / "bad.mmdb").write_bytes(sent)
        with pytest.raises(UserError, match=cause):
            read(tmp_path / "bad.mmdb")


def test_any_damage_is_read_or_refused(tmp_path):
    content, rng, refused = mmdb(tmp_path / "city.mmdb", NETWORKS).read_bytes(), random.Random(1), 0
    for _ in range(200):
        damaged = bytearray(content)
        damaged[rng.randrange(len(content))] = rng.randrange(256)
        (tmp_path / "bad.mmdb").write_bytes(damaged)
        try:
            read(tmp_path / "bad.mmdb")
        except UserError:
            refused += 1
    assert refused > 20
