import csv
import io

import pytest
from django.core.management import CommandError
from django.urls import reverse

from reports.models import Month
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv

# In January North, its consortium and The World have counted 5 and 3 investigations, and 2 and 1 requests.
RIVER = "River Studies,,Journal,2024,Controlled,Regular"
WORLD = "0" * 16


@pytest.fixture
def compare(world, site):
    def run(*flags):
        text = site.run("compare", "2024-12", "2025-02", "--platform", "test", *flags)
        headings, *rows = csv.reader(io.StringIO(text.removeprefix("\ufeff")), delimiter="\t")
        assert headings == ["Customer_ID", "Title", "Metric_Type", "Month", "Imported", "Counted", "Difference"]
        return [",".join(row) for row in rows]

    return run


def january(world, *rows, **options):
    import_report(world.platform, tsv(*rows, **{"months": "2025-01", **options}))


@pytest.mark.parametrize("state", Month.State.values[:2])
def test_largest_differences_first_and_equal_ones_too(world, compare, state):
    Month.objects.update(state=state)
    lost = "Lost Letters,,Journal,2024,Controlled,Regular,Total_Item_Requests,0,4"
    older = "River Studies,,Journal,2020,Open,TDM,Total_Item_Requests,0,2"
    rows = (f"{RIVER},Total_Item_Requests,8,9", older, f"{RIVER},Total_Item_Investigations,8,5", lost)
    january(world, *rows, months="2024-12 2025-01")
    assert compare() == [
        "north,River Studies,Total_Item_Requests,2025-01,11,2,-9",
        "north,Lost Letters,Total_Item_Requests,2025-01,4,0,-4",
        "north,River Studies,Unique_Item_Investigations,2025-01,0,3,3",
        "north,River Studies,Unique_Item_Requests,2025-01,0,1,1",
        "north,River Studies,Total_Item_Investigations,2025-01,5,5,0",
    ]


def test_each_customer_has_its_own_release_and_filters(world, site, compare):
    world.use(audiences=[world.north, world.group], release="5", total_item_requests=10)
    world.use(audiences=[None], access_type="Open", total_item_requests=100)
    requests = {"Metric_Types": "Total_Item_Requests"}
    january(world, f"{RIVER},Total_Item_Requests,2", **requests)
    for customer in ("north", "group"):
        january(world, f"{RIVER},Total_Item_Requests,7", release="5", customer=customer, **requests)
    january(
        world, f"{RIVER},Total_Item_Requests,1", customer=WORLD, Report_Filters="Access_Type=Controlled", **requests
    )
    assert compare() == [
        "group,River Studies,Total_Item_Requests,2025-01,7,12,5",
        f"{WORLD},River Studies,Total_Item_Requests,2025-01,1,2,1",
        "north,River Studies,Total_Item_Requests,2025-01,2,2,0",
    ]
    assert "rules of Release 5" in site.messages and "filtered alike" in site.messages
    assert len(compare("--customer-id", WORLD)) == 1
    assert compare("--customer-id", "south") == [] and "None of these months has both" in site.messages
    with pytest.raises(CommandError, match="no institution with the customer id 'nort'"):
        compare("--customer-id", "nort")


def test_the_page_leads_to_our_number_while_libraries_get_the_import(world):
    Month.objects.update(state="open")
    client, url = client_of(world.publisher), reverse("compare", args=[world.platform.pk])
    assert "Nothing to compare yet" in client.get(url).text
    january(world, f"{RIVER},Total_Item_Requests,9")
    page = client.get(url, {"customer": "north"})
    line, name, explanation = page.context["lines"][0]
    assert (name, line.metric, line.imported, line.counted) == ("North University", "Total_Item_Requests", 9, 2)
    assert client.get(explanation).context["figure"] == 2
    assert b"\t9\t2\t-7\n" in client.get(url, {"format": "tsv"}).content
