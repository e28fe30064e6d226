"""Whose usage it is."""

from django.urls import reverse

from ingest.models import Finding
from reports.models import Institution
from tests.ingest.counting.scenes import event, requests
from tests.support.site import line

INSTITUTIONS = """customer_id,name,ip_ranges,member_of,country,identifiers
nation,Nation,,,,
group,Group,203.0.113.0/24,nation,,
north,North,192.0.2.0/24|2001:db8:1::/48,group,GB,https://idp.north.example/shibboleth
clinic,Clinic,192.0.2.128/25,group,GB,"""


def test_institutions_consortia_and_the_world(site):
    site.set_up(institutions=INSTITUTIONS).ingest(
        event(item="a1", ip="192.0.2.200"),
        event(item="a1", ip="203.0.113.1"),
        event(item="a1", ip="192.0.2.201", customer_id="https://idp.north.example/shibboleth"),
        event(item="a1", ip="192.0.2.202", customer_id="later"),
        event(item="a1", customer_id=["clinic", "later"]),
        event(item="a1", ip="198.18.0.7"),
        event(item="a1", ip="reader.example.org"),
    )
    totals = {name: site.usage(name) for name in ("north", "clinic", "group", "nation", None)}
    assert totals == {
        "north": requests(2),
        "clinic": requests(2),
        "group": requests(4),
        "nation": requests(4),
        None: requests(7),
    }
    assert site.usage(attributed=False) == requests(3)
    found = Finding.objects.filter(kind__in=["network", "unknown_customer"])
    assert dict(found.values_list("name", "lines")) == {"198.18.0.0/24": 1, "later": 2}
    site.load(institutions="customer_id,name\nlater,Later")
    assert site.usage("later") == requests(2)


def test_the_world_keeps_an_items_first_country_and_attribution(site):
    site.set_up().ingest(
        event(item="a1", session_id="s", country="DE"),
        event(item="a1", time="11:00:00", session_id="s", customer_id="north"),
        event(item="a2", time="12:00:00", session_id="s", customer_id="north"),
    )
    assert site.usage(country="DE", attributed=False) == requests(2, 1)
    assert site.usage(country="GB", attributed=True) == requests(1)
    assert site.usage("north") == requests(2)


def test_every_spelling_of_an_address_is_one_reader(site):
    spellings = [
        ["192.0.2.7", "192.0.2.7:50001", "::ffff:192.0.2.7", "::FFFF:c000:207", "[::ffff:192.0.2.7]:443"],
        ["2001:db8:1::a", "2001:0DB8:0001:0000:0000:0000:0000:000A", "[2001:db8:1::a]:443", "2001:db8:1:0::a%eth0"],
    ]
    broken = ["192.0.2.256", "192.0.2", "2001:db8:1::a::b", "2001:db8:1:zz::", "2001:db8:1:0:0:0:0:0:0", ":"]
    addresses = [*spellings[0], *spellings[1], *broken]
    site.set_up(institutions=INSTITUTIONS).ingest(
        *(event(item="a1", time=f"10:{n:02d}:00", ip=ip) for n, ip in enumerate(addresses))
    )
    assert site.usage("north") == requests(9, 2)
    assert site.usage() == requests(15, 8)


def test_forwarded_addresses_count_only_behind_trusted_proxies(site):
    def forwarded(peer, header, url):
        return f'{line(url, ip=peer)} "{header}"'

    site.set_up('trusted_proxies = ["10.0.0.0/8"]').ingest(
        forwarded("203.0.113.9", "192.0.2.5", "/pdf/a1?forged"),
        forwarded("10.0.0.1", "192.0.2.5, 203.0.113.9", "/pdf/a1?forged-behind-proxy"),
        forwarded("10.0.0.1", "198.51.100.5:50001, 10.0.0.2", "/pdf/a1"),
        forwarded("10.0.0.2", "198.51.100.5:50002", "/full/a1"),
    )
    assert (site.usage("north"), site.usage("south")) == ({}, requests(2, 1))


def test_providers_are_kept_apart(site):
    site.set_up(key="other", provider="Other Press").ingest(line("/pdf/a1"), line("/pdf/a2"))
    site.set_up(institutions="customer_id,name\nnorth,North Without Ranges").ingest(line("/pdf/a2"))
    assert (site.usage(), site.usage("north")) == (requests(1), {})


def test_a_logged_affiliation_names_institutions_or_leaves_it_to_the_ip_address(site):
    institutions = """customer_id,name,ip_ranges,identifiers
north,North,192.0.2.0/24,
harbour,Harbour,,harbour.example|https://idp.harbour.example/shibboleth
hill,Hill,,Hill.example|urn:mace:hill;main
staff,Staff of Harbour,,staff@harbour.example"""
    cases = {
        "member@harbour.example": {"harbour"},
        "MEMBER%40Harbour.Example": {"harbour"},
        "member@harbour.example;student@harbour.example": {"harbour"},
        "member@harbour.example,%20member@hill.example": {"harbour", "hill"},
        "%5B%22member@hill.example%22,%22harbour%22%5D": {"harbour", "hill"},
        "https://idp.harbour.example/shibboleth": {"harbour"},
        "https://idp.harbour.example/shibboleth!https://sp.example!Zm9v": {"harbour"},
        "urn:mace:hill;main": {"hill"},
        "staff@harbour.example": {"staff"},
        "jane.doe@elsewhere.example;member@hill.example": {"hill"},
        "jane.doe@elsewhere.example": {"north"},
        "member@not-harbour.example": {"north"},
        "jdoe": {"north"},
        "(null)": {"north"},
        "": {"north"},
    }
    rules = """[[url_rules]]
pattern = '^/pdf/(?P<item>[^?]+)\\?as=(?P<customer_id>.*)'
action = "request"
"""
    site.set_up('unknown_items = "create"', rules=rules, institutions=institutions)
    site.ingest(*(line(f"/pdf/n{number}?as={value}", user="jdoe") for number, value in enumerate(cases)))
    site.publish()
    found = {value: set() for value in cases}
    for name in ("north", "harbour", "hill", "staff"):
        for row in site.report("IR", "--customer-id", name, "--metric-type", "Total_Item_Requests"):
            assert row["Reporting_Period_Total"] == "1"
            found[list(cases)[int(row["Item"][1:])]].add(name)
    assert found == cases
    assert site.usage() == requests(len(cases))
    assert dict(Finding.objects.filter(kind="unknown_customer").values_list("name", "lines")) == {
        "elsewhere.example": 2,
        "not-harbour.example": 1,
        "(a user id)": 1,
    }


def test_the_ip_address_decides_once_the_institution_of_a_sign_in_has_ended(site):
    rules = """[[url_rules]]
pattern = '^/pdf/(?P<item>[^?]+)\\?as=(?P<customer_id>.*)'
action = "request"
"""
    site.set_up(rules=rules)
    Institution.objects.filter(customer_id="south").update(ended_on="2025-01-16")
    site.ingest(*(line("/pdf/a1?as=south", f"{day}/Jan/2025:10:00:00") for day in (15, 16, 17)))
    assert (site.usage("south"), site.usage("north")) == (requests(1), requests(2))


def test_the_ip_address_counts_beside_a_sign_in_where_the_platform_says_so_in_public(site, client):
    def outcome():
        page = client.get(reverse("public-platform", args=[site.platform.pk])).text
        return [site.usage(name) for name in ("south", "north", "group", None)], "to no further institution" in page

    site.set_up().ingest(event(item="a1", ip="192.0.2.5", customer_id="south"))
    assert outcome() == ([requests(1), {}, requests(1), requests(1)], True)
    site.set_up("attribute_by_ip_too = true")
    assert outcome() == ([requests(1)] * 4, False)
