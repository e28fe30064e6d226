import pytest
from django.core.management import CommandError

from ingest.models.setup import ColumnMapping
from ingest.setup.importers import mappings
from tests.ingest.setup.test_api import caller, send
from tests.ingest.setup.test_pages import files, newest, page

__all__ = ["page"]

CRM = "Customers, March\n\nAccount No;Organisation;name;IPs\n007;East Academy;Pat Doe;192.0.2.0/24|198.51.100.7\n"
CHOSEN = {"column-0": "customer_id", "column-1": "name", "column-2": "", "column-3": "ip_ranges"}


def mapping_page(page, kind, data=None):
    upload = newest()
    return page(
        f"/manage/{upload.platform_id}/files/{upload.pk}/columns/{upload.files.get().pk}/?kind={kind}", data=data
    )


def test_a_mapping_is_made_once_and_serves_the_page_the_api_and_load(page, world, site):
    assert "Map the columns of" in page("setup-files", data=files(export_csv=CRM))
    assert "Account No, Organisation, name, IPs" in mapping_page(page, "")
    assert "East Academy" in mapping_page(page, "institutions")
    assert "Organisation and name are both" in mapping_page(page, "institutions", CHOSEN | {"column-2": "name"})
    assert "is read as customer_id" in mapping_page(page, "institutions", CHOSEN | {"column-0": ""})
    preview = mapping_page(page, "institutions", CHOSEN)
    assert "Organisation as name" in preview and "are not read" not in preview
    page("setup-upload", newest().pk, data={"load": ""})
    east = world.provider.institutions.filter(customer_id="007")
    assert (east.get().name, east.get().ranges.count()) == ("East Academy", 2)

    tonight = "organisation,account_no,Name,IPs,Owner\nEast College,007,Pat Doe,,Sam"
    answer = send(caller(world.publisher), tonight_csv=tonight).json()
    assert east.get().name == "East College" and "not read: Owner" in answer["summary"]["warnings"][0]
    assert send(caller(world.rival), "kind=institutions", tonight_csv=tonight).status_code == 400

    site.run("load", "--platform", "test", site.write("monday.csv", CRM).parent)
    assert east.get().name == "East Academy"
    site.run("load", "--platform", "test", site.write("institutions.csv", "customer_id,name\n007,Ours Again"))
    assert east.get().name == "Ours Again"
    assert "is forgotten" in page("setup-mapping-forget", ColumnMapping.objects.get().pk, data={})


def test_every_row_can_be_given_a_data_type(page, world):
    page("setup-files", data=files(titles_csv="Code,Journal\nq,Quays"))
    mapping_page(page, "titles", {"column-0": "id", "column-1": "name", "data_type": "Journal"})
    page("setup-upload", newest().pk, data={"load": ""})
    assert world.platform.titles.values_list("name", "data_type").get(key="q") == ("Quays", "Journal")


def test_mappings_that_disagree_are_not_guessed_between(world, site):
    def keep(*columns):
        pairs = [["No", "customer_id"], *columns]
        mappings.keep(ColumnMapping(provider=world.provider, kind="institutions", name="a.csv", columns=pairs))

    keep(["Short", "name"])
    keep(["Long", "name"])
    both = site.write("export.csv", "No,Short,Long\ne,EA,East Academy")
    with pytest.raises(CommandError, match="fit it equally"):
        site.run("load", "--platform", "test", both)
    keep(["Short", "name"], ["Long", ""])
    keep(["Short", ""], ["Long", "name"])
    site.run("load", "--platform", "test", both)
    assert (world.provider.institutions.get(customer_id="e").name, ColumnMapping.objects.count()) == ("East Academy", 3)


def test_a_table_that_has_lost_a_mapped_heading_says_so(world):
    pairs = [["customer_id", "customer_id"], ["Organisation", "name"], ["name", ""]]
    mappings.keep(ColumnMapping(provider=world.provider, kind="institutions", name="crm.csv", columns=pairs))
    client, renamed = caller(world.publisher), "customer_id,Account,name\ne,East Academy,Pat Doe"
    cause = "the kept mapping of crm.csv is not used, because this table lacks its headings"
    assert f"{cause} Organisation." in send(client, export_csv=renamed).json()["detail"]
    assert f"{cause} Organisation." in send(client, institutions_csv=renamed).json()["summary"]["warnings"][0]
    assert f"{cause} name." in send(client, institutions_csv="customer_id,Organisation\ne,East").json()["detail"]
    assert send(client, institutions_csv="customer_id,name\ne,East").json()["summary"]["warnings"] == []
