import pytest

from ingest.setup.importers import values
from reports.core import identifiers
from reports.core.errors import Doubt, UserError
from reports.core.ip_ranges import parse_range
from tests.ingest.setup.helpers import refusal


@pytest.mark.parametrize(
    "text",
    ["0306406152", "306406152", "0-306-40615-2", "9780306406157.0", "9.780306406157E+12", "9,780,306,406,157",
     "ISBN 978 0 306 40615 7", "978‑0‑306‑40615‑7 (pbk)"],
)  # fmt: skip
def test_isbn(text):
    assert identifiers.isbn(text) == "978-0-306-40615-7"


@pytest.mark.parametrize(
    ("parser", "text", "expected"),
    [
        (identifiers.doi, "10.978.123/456", "10.978.123/456"),
        (identifiers.doi, "https://dx.doi.org/10.5555/a%3Cb%3E", "10.5555/a<b>"),
        (identifiers.doi, "DOI: 10.5555/Ab", "10.5555/Ab"),
        (identifiers.issn, "2050084x", "2050-084X"),
        (identifiers.issn, "846570", "0084-6570"),
        (identifiers.ror, "https://ror.org/052gg0110", "052gg0110"),
        (identifiers.isni, "0000 0004 1936 8948", "0000000419368948"),
        (identifiers.isni, "419368948", "0000000419368948"),
        (
            identifiers.publisher_id,
            "ror.org/052gg0110|isni 0000 0004 1936 8948",
            "ROR:052gg0110; ISNI:0000000419368948",
        ),
        (identifiers.uri, "www.example.org/a b", "https://www.example.org/a%20b"),
        (values.country, "uk", "GB"),
        (values.country, "Germany", "DE"),
        (values.year, "2,024.0", 2024),
        (values.year, "2.024E+03", 2024),
        (values.access_type, "free-to-read", "Free_To_Read"),
        (values.contacts, "Ann <a@example.org>; b@example.org", ["a@example.org", "b@example.org"]),
    ],
)
def test_spellings(parser, text, expected):
    assert parser(text) == expected


@pytest.mark.parametrize(
    ("parser", "text"),
    [(identifiers.isbn, "9780306406158"), (identifiers.doi, "in press"), (identifiers.uri, "http://localhost/a")],
)
def test_what_the_validator_would_reject_is_left_out(parser, text):
    with pytest.raises(Doubt) as caught:
        parser(text)
    assert caught.value.value == ""


def test_journals_with_a_placeholder_issn_stay_two(site):
    site.set_up(items=None, titles="id,name,data_type,print_issn\nx,X,Journal,0000-0000\ny,Y,Journal,0000-0000")
    assert list(site.platform.titles.values_list("print_issn", flat=True)) == ["", ""]
    assert "Warning: titles.csv, row 3, column print_issn: '0000-0000' is not an ISSN" in site.messages


def test_an_isbn_that_lost_its_digits_is_refused(site):
    message = refusal(site.set_up(), titles="id,name,data_type,isbn\nx,X,Book,9.78031E+12")
    assert "row 2, column isbn: '9.78031E+12' lost its last digits" in message


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("192.0.2.7", [("c0000207", "c0000207")]),
        ("192.000.002.000/24", [("c0000200", "c00002ff")]),
        ("192.0.2.10 - 192.0.2.40", [("c000020a", "c0000228")]),
        ("192.0.2.10-40", [("c000020a", "c0000228")]),
        ("192.0.2-5.*", [("c0000200", "c00005ff")]),
        ("192.0.2.* - 192.0.5.*", [("c0000200", "c00005ff")]),
        ("192.0.2.9 to 192.0.5.*", [("c0000209", "c00005ff")]),
        ("192.0.*.*\u2014192.3.*", [("c0000000", "c003ffff")]),
        ("192.0.*", [("c0000000", "c000ffff")]),
        ("192.0.2-3.1-2", [("c0000201", "c0000202"), ("c0000301", "c0000302")]),
    ],
)
def test_ipv4_ranges(text, spans):
    mapped = "0" * 20 + "ffff"
    assert parse_range(text) == [(mapped + first, mapped + last) for first, last in spans]


def test_a_short_cell_cannot_stand_for_countless_ranges():
    with pytest.raises(UserError, match="more than 100,000 pieces"):
        values.ranges("|".join(f"{n}.0-3.*.1" for n in range(255)))


def test_ipv6_and_bad_ranges():
    assert parse_range("2001:DB8::/32") == [("20010db8" + "0" * 24, "20010db8" + "f" * 24)]
    for text in (
        "192.0.2.40-10",
        "192.0.2.1-::1",
        "192.0.2.0/33",
        "campus",
        "",
        "10.*.*.1",
        "192.0.5.*-192.0.2.*",
        "192.*.2.1-192.*.5.1",
        "192.0.2.*-",
        "*",
        "192.0.2.1.*",
        "192.0.2.1 192.0.2.9",
    ):
        with pytest.raises(UserError, match="is no address range"):
            parse_range(text)
