"""Ranges, memberships and names that are refused or warned of, and days that move alone."""

import datetime as dt

import pytest
from django.core.management import CommandError

from ingest.models.setup import SetupRevision
from reports.core.errors import UserError
from reports.core.ip_ranges import check_new_range, parse_range
from reports.models import Month
from tests.support.site import line

HEAD = "customer_id,name,ip_ranges\n"


@pytest.mark.parametrize("text", ["192.0.2.0/2", "192.0.2.0/7", "192.0.2.1/0", "192.0.2.0/192.0.0.0", "2001:db8::/3"])
def test_a_slip_after_the_slash_is_refused(text):
    with pytest.raises(UserError, match="is no network address"):
        check_new_range(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("192.0.2.0/8", "is very wide: it covers 192.0.0.0 to 192.255.255.255"),
        ("0.0.0.0/0", "is very wide"),
        ("1.*.*.*", "is very wide"),
        ("*.*.*.*", "is very wide"),
        ("::/64", "is very wide: it covers 4,294,967,296 IPv4 addresses"),
        ("::ffff:192.0.2.0/104", "is very wide: it covers 16,777,216 IPv4 addresses"),
        ("19.0.2.1-192.0.2.9", "is very wide"),
        ("192.*.*.*", "is very wide"),
        ("2001::/16", "is very wide"),
        ("192.0.2.64/24", "is no network address: it covers 192.0.2.0 to 192.0.2.255"),
    ],
)
def test_a_doubtful_range_gets_a_warning(text, warning):
    assert warning in check_new_range(text)


def test_ordinary_ranges_get_none():
    assert not any(map(check_new_range, ["128.232.0.0/16", "192.000.002.007", "192.0.2-5.*", "2001:db8::/32", "::1"]))


def test_a_refused_range_that_is_stored_already_still_loads_and_counts(site, site_pages):
    wide = {"name": "South College", "ip_ranges": "192.0.2.0/2"}
    south = site.institution("south")
    assert "wider than /8" in site_pages.post("institution-edit", south.pk, **wide).text
    with pytest.raises(CommandError, match=r"excluded_ips: 192\.0\.2\.0/2 is wider than /8"):
        site.set_up('excluded_ips = ["192.0.2.0/2"]')
    south.ranges.update(text="192.0.2.0/2", **parse_range("192.0.2.0/2")[0]._asdict())
    site.load(institutions=HEAD + "south,Renamed,192.0.2.0/2")
    site.ingest(line("/pdf/a1"))
    assert site.usage("south")["Total_Item_Requests"] == 1


def test_overlaps_and_lookalikes_get_a_warning_once(site, site_pages):
    page = site_pages.post("institution-new", customer_id="North", name="N", ip_ranges="192.0.2.128/25").text
    assert "192.0.2.128/25 overlaps a range of North University (north)" in page
    assert "it looks like North University (north)" in page
    table = HEAD + "North,N,192.0.2.128/25\nsc,south  college,"
    site.load(institutions=table)
    assert "looks like South College (south)" in site.messages and "overlaps" not in site.messages
    site.load(institutions=table)
    assert "Warning" not in site.messages


@pytest.mark.parametrize("name", ["North University.", "Nörth University", "The North-University"])
def test_a_name_looks_alike_across_accents_and_punctuation(site, name):
    site.set_up().load(institutions=f"{HEAD}n2,{name},")
    assert "looks like North University (north)" in site.messages


def test_consortia_cannot_be_each_others_members_on_any_day(site):
    members = "customer_id,name,member_of\n"
    site.set_up().load("--effective", "2025-06-01", institutions=members + "north,North,")
    with pytest.raises(CommandError, match="member of itself, or of one of its members"):
        site.load("--effective", "2025-03-01", institutions=members + "group,Group,north")
    site.load("--effective", "2025-06-01", institutions=members + "group,Group,north")
    assert site.institution("group").memberships.get().valid_from == dt.date(2025, 6, 1)


@pytest.mark.parametrize("noted", [True, False], ids=["noted", "stored by 1.0.0"])
def test_saving_again_with_a_day_moves_only_the_latest_change(site, site_pages, noted):
    a, b, c = "192.0.2.0/24", "203.0.113.0/25", "203.0.113.128/25"
    Month.objects.create(platform=site.platform, start="2024-01-01", state="published")
    site.load("--effective", "2025-12-01", institutions=f"{HEAD}north,North,{b}")
    site.load(institutions=f"{HEAD}north,North,{b}|{c}")
    if not noted:
        SetupRevision.objects.update(latest_days={})
    north = site.institution("north")
    for _ in range(2):
        form = {"name": "North", "country": "GB", "member_of": "group", "ip_ranges": f"{b}\n{c}"}
        site_pages.post("institution-edit", north.pk, effective="2025-10-01", **form)
        dates = {each.text: (str(each.valid_from), str(each.valid_until)) for each in north.ranges.all()}
        assert dates == {
            a: ("0001-01-01", "2025-12-01"),
            b: ("2025-12-01", "9999-12-31"),
            c: ("2025-10-01", "9999-12-31"),
        }


def test_so_does_loading_a_catalog_again(site):
    table = "id,name,data_type,access_type\na1,Deltas,Article,Open\na2,Floods,Article,{}"
    site.set_up().load("--effective", "2025-12-01", items=table.format("Open"))
    site.load("--effective", "2026-02-01", items=table.format("Controlled"))
    site.load("--effective", "2025-10-01", items=table.format("Controlled"))
    days = site.platform.access_changes.exclude(date=dt.date.min).values_list("item__key", "date")
    assert dict(days) == {"a1": dt.date(2025, 12, 1), "a2": dt.date(2025, 10, 1)}
