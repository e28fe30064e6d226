import re
from pathlib import Path

import pycountry
import pytest
from django.contrib.staticfiles import finders
from django.template import Context, Template

from reports.core.web.world_map import shaded
from reports.counter.countries import ISO_CODES, subdivision_code, subdivision_number
from reports.usage.access import Scope
from tests.support.pages import usage_url


def test_every_country_has_one_shape_or_dot():
    ids = re.findall(r' id="([A-Z]{2})"', Path(finders.find("counterweb/world.svg")).read_text())
    assert sorted(ids) == sorted(set(ISO_CODES.values()))


def test_every_subdivision_is_stored_as_a_number_of_its_own():
    codes = [each.code for each in pycountry.subdivisions]
    assert [subdivision_code(subdivision_number(code)) for code in codes] == codes
    assert max(map(subdivision_number, codes)) < 2**31


@pytest.mark.parametrize("highest", [1, 2, 3, 7, 10, 99, 100_000, 12_345_678])
def test_each_count_lies_within_its_shade_in_the_legend(highest):
    counts = dict(zip(ISO_CODES, {1, highest // 100, highest // 7, highest // 2, highest}, strict=False))
    countries, legend = shaded(counts)
    assert (countries[0].value, countries[0].shade) == (highest, 5)
    for country in countries:
        bounds = [int(each) for each in dict(legend)[country.shade].replace(",", "").split("–")]
        assert bounds[0] <= country.value <= bounds[-1]


def test_the_table_adds_up_and_the_file_gets_its_credit(world):
    def page():
        context = Context({"counts": {"FR": 3, "": 9, "SG": 4, "DE": 0}, "platform": world.platform})
        return Template('{% world_map "Requests" counts platform other=2 %}').render(context)

    rows = re.findall(r'<th scope="row">(.*?)</th><td class="num">(\d+)', page())
    assert rows == [("Singapore", "4"), ("France", "3"), ("Other countries", "2"), ("Unknown", "9")]
    assert "DB-IP" not in page()
    world.platform.geoip_files.create(name="x.mmdb", database_type="DBIP-City-Lite")
    assert '<a href="https://db-ip.com">IP Geolocation by DB-IP</a>' in page()


def test_only_the_worlds_pages_have_a_map(world, client):
    world.use(audiences=[None], country="KR", total_item_requests=7)
    client.force_login(world.publisher)
    for kind, entry in (("title", world.title), ("item", world.item)):
        assert "South Korea: 7" in client.get(Scope(world.platform, None).url(kind, entry.pk)).text
        assert "world.svg" not in client.get(usage_url(world, kind, entry.pk)).text
