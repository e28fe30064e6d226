import pytest

from ingest.setup.importers import values
from tests.ingest.setup.helpers import load_file, refusal
from tests.ingest.setup.test_manual import samples


def ranges(site, customer_id):
    return sorted(site.institution(customer_id).ranges.values_list("text", flat=True))


@pytest.mark.parametrize("headings", ["first_ip,last_ip", "IP Start,IP End", "From,To", "First IP (v4),Last IP (v4)"])
def test_a_range_in_two_columns(site, headings):
    rows = "w,West,192.0.2.0,192.0.5.*\nw,West,2001:db8::1,2001:db8::9\nw,,203.0.113.7,\nx,None yet,,"
    site.set_up(institutions=f"customer_id,name,{headings}\n{rows}")
    assert ranges(site, "w") == ["192.0.2.0-192.0.5.*", "2001:db8::1-2001:db8::9", "203.0.113.7"]
    assert ranges(site, "x") == []


def test_a_table_of_ranges_alone_needs_no_names(site):
    load_file(site.set_up(), "ranges.csv", "Customer ID;Start;End\nnorth;203.0.113.1;203.0.113.9")
    assert (ranges(site, "north"), site.institution("north").name) == (["203.0.113.1-203.0.113.9"], "North University")
    assert "a new one needs a name" in refusal(site, institutions="customer_id,first_ip,last_ip\nwest,203.0.113.1,")
    assert "ends before" in refusal(site, institutions="customer_id,first_ip,last_ip\nnorth,203.0.113.9,203.0.113.1")
    assert "needs both" in refusal(site, institutions="customer_id,name,first_ip\nnorth,North,203.0.113.9")
    load_file(site, "ranges.csv", samples("tables.md", "text")[0])
    assert ranges(site, "riverside") == ["192.0.2.0-192.0.5.255", "198.51.100.7"]


def test_other_columns_are_not_taken_for_a_range(site):
    site.set_up(institutions="customer_id,name,from,to,proxy 1,proxy 2\nw,West,2024-01-01,10:00:00,192.0.2.1,192.0.2.9")
    assert ranges(site, "w") == [] and "not read: from, to, proxy 1, proxy 2" in site.messages


def test_two_columns_pasted_into_a_form():
    assert values.ranges("192.0.2.0\t192.0.2.9\r\n192.0.3.1") == ["192.0.2.0-192.0.2.9", "192.0.3.1"]
