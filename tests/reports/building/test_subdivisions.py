import pytest

from reports import formats
from reports.building import parse_request
from reports.usage.access import Scope

MONTH = {"begin_date": "2025-01", "end_date": "2025-01", "metric_type": "Total_Item_Requests"}


@pytest.fixture
def located(world):
    for place, count in (("CA-QC", 3), ("CA-ON", 4), ("DE-BY", 5)):
        world.use(audiences=[None], country=place[:2], subdivision=place, attributed=False, total_item_requests=count)
    return world


def table(world, report="TR", **options):
    arguments = {name: options.pop(name) for name in ("release", "institution") if name in options}
    request = parse_request(world.platform, report, MONTH | options, provider=True, **arguments)
    preview = formats.preview(request, limit=10)
    return [each.code for each in request.exceptions], preview.headings, preview.rows


@pytest.mark.parametrize("release", ["5.1", "5"])
@pytest.mark.parametrize("report", ["PR", "DR", "TR", "IR"])
def test_the_world_by_subdivision(located, report, release):
    shown = "Subdivision_Code|Country_Code|Subdivision_Name"
    _, headings, rows = table(located, report, release=release, attributes_to_show=shown)
    assert list(headings[:3]) == ["Country_Code", "Subdivision_Name", "Subdivision_Code"]
    assert [(*row[:3], row[-1]) for row in rows] == [
        ("", "", "", 2),
        ("CA", "Ontario", "CA-ON", 4),
        ("CA", "Quebec", "CA-QC", 3),
        ("DE", "Bayern", "DE-BY", 5),
    ]
    assert [row[-1] for row in table(located, report, release=release, subdivision_code="ca-qc|DE-BY")[2]] == [8]


def test_a_filter_that_cannot_be_applied_is_named(located):
    assert table(located, subdivision_code="Quebec")[0] == [3060]
    assert table(located, subdivision_code="CA-QC", attributes_to_show="Customer_ID")[0] == [3061]
    asked = {"subdivision_code": "CA-QC", "attributes_to_show": "Subdivision_Code"}
    assert table(located, institution=located.north, **asked)[0] == [3060, 3062]


def test_the_builder_offers_them_once_a_file_has_them(world, client):
    client.force_login(world.publisher)
    url = Scope(world.platform, None).url("report", "tr")
    assert "Subdivision" not in client.get(url).text
    world.platform.geoip_files.create(name="city.mmdb", database_type="DBIP-City-Lite", has_subdivisions=True)
    assert "DB-IP" in client.get(url, {"attributes_to_show": "Subdivision_Code"}).text
    assert 'name="subdivision_code"' in client.get(url).text


def test_a_name_has_no_other_names_in_brackets(world):
    world.use(audiences=[None], country="GB", subdivision="GB-WLS", attributed=False, total_item_requests=1)
    assert [row[0] for row in table(world, attributes_to_show="Subdivision_Name")[2]] == ["", "Wales"]
