import pytest

from reports.contributors import figures
from reports.contributors.identities import Funders, authors_in
from reports.models import Item, Title
from tests.support.clients import client_of
from tests.support.pages import page_text, table_rows, tiles, tsv_body

ROR, DOI, OTHER_DOI = "ROR:029chgv08", "DOI:10.13039/100004440", "DOI:10.13039/100000001"
ORCID = "0000-0002-1825-0097"


@pytest.mark.parametrize(
    "groups",
    [
        [["Fundação Eel & Co.", "the FUNDACAO eel and co (FEC)"], ["Eel Fund (Norway)"], ["Eel Fund (Chile)"]],
        [[ROR, DOI, f"Wellcome ({ROR}, {DOI})", "wellcome", f"Wellcome Trust ({DOI})", "The Wellcome Trust"]],
        [[f"Wellcome ({ROR})", f"Wellcome ({DOI})", DOI]],
        [[f"Ministry of Eels ({DOI})", DOI], [f"Ministry of Eels ({OTHER_DOI})"], ["Ministry of Eels"]],
        [["国家自然科学基金"], ["中国科学院"], ["???"], ["!!!"]],
    ],
)
def test_which_spellings_are_one_funder(groups):
    funders = Funders(text for group in groups for text in group)
    keys = [{funders.named_in(text)[0].key for text in group} for group in groups]
    assert [len(each) for each in keys] == [1] * len(groups) and len(set.union(*keys)) == len(groups)


def test_which_spellings_are_one_author():
    def keys(*texts):
        return {each.key for text in texts for each in authors_in(text)}

    assert keys(f"Z. Marsh (ORCID:{ORCID})", f"Zoë Marsh https://orcid.org/{ORCID}", ORCID) == {ORCID}
    assert keys("Marsh, Zoë", "zoe marsh; Zoë Marsh (ISNI:0000-0004-1936-8948)") == {"zoe marsh"}


@pytest.fixture
def publisher(world):
    """Deltas has 2 requests. It names Wellcome twice, and so does its journal."""
    Title.objects.update(funders=[DOI])
    marsh = [f"Zoë Marsh (ORCID:{ORCID})", f"Z. Marsh (ORCID:{ORCID})"]
    Item.objects.update(funders=[f"Wellcome ({ROR}, {DOI})", "Wellcome", "=Eel Fund"], authors=marsh)
    ours = {"platform": world.platform, "data_type": "Article"}
    weirs = Item.objects.create(**ours, key="a2", name="Weirs", title=world.title, authors=[marsh[1], "Eel Group"])
    Item.objects.create(**ours, key="a3", name="Unread", funders=["WELLCOME"], authors=["Zoë Marsh"])
    Item.objects.create(**ours, key="f", name="Map", funders=["Wellcome"], component_of=world.item)
    Item.objects.create(platform=world.rival_platform, key="r", name="Theirs", funders=["Wellcome"])
    world.use(item=weirs, total_item_requests=10)
    world.use(item=weirs, total_item_requests=500, access_method="TDM")
    return client_of(world.publisher)


def test_use_by_funder(world, publisher):
    url = f"/manage/{world.platform.pk}/funders/"
    assert [row[:3] for row in table_rows(publisher.get(url), "Funders")] == [
        ["Wellcome", "3", "12"],
        ["=Eel Fund", "1", "2"],
    ]
    (row,) = tsv_body(publisher.get(url, {"format": "tsv", "q": "https://ror.org/029chgv08"}).content)
    assert list(row.values()) == ["Wellcome", ROR[4:], DOI[4:], "WELLCOME", "3", "12", "1", "5", "3"]
    one = publisher.get(url, {"of": "100004440"})
    assert [row[:2] for row in table_rows(one, "Items")] == [["Weirs", "10"], ["Deltas", "2"], ["Unread", "0"]]
    assert tiles(one)["Total requests"] == ["12"]
    assert publisher.get(url, {"of": "Nobody"}).status_code == 404


def test_use_by_author(world, publisher, monkeypatch):
    url = f"/manage/{world.platform.pk}/authors/"
    listed = publisher.get(url, {"format": "json"}).json()["Report_Items"]
    assert [(row["ORCID"], row["Items"], row["Total_Item_Requests"]) for row in listed] == [
        (ORCID, 2, 12),
        (None, 1, 10),
        (None, 1, 0),
    ]
    items = tsv_body(publisher.get(url, {"format": "tsv", "of": f"https://orcid.org/{ORCID}"}).content)
    assert [(row["Item"], row["Total_Item_Requests"]) for row in items] == [("Weirs", "10"), ("Deltas", "2")]
    monkeypatch.setattr(figures, "MOST_ROWS", 2)
    assert "Search for some of them" in page_text(publisher.get(url))
    # Weirs has only the initial, and is found through the ORCID iD.
    assert [row[1:3] for row in table_rows(publisher.get(url, {"q": "zoe"}), "Authors")] == [["2", "12"], ["1", "0"]]


def test_a_books_authors_and_funders_get_its_whole_downloads(world):
    book = world.platform.titles.create(key="b", name="Weirs", data_type="Book", authors=["Ada Reed"], funders=[ROR])
    ours = {"platform": world.platform, "title": book, "data_type": "Book_Segment"}
    world.use(item=Item.objects.create(**ours, key="b", name="Weirs", role="whole"), total_item_requests=3)
    world.use(item=Item.objects.create(**ours, key="c", name="Preface", authors=["Bo Lake"]), total_item_requests=4)
    client = client_of(world.publisher)
    authors, funders = (client.get(f"/manage/{world.platform.pk}/{page}/") for page in ("authors", "funders"))
    assert [row[:3] for row in table_rows(authors, "Authors")] == [["Bo Lake", "1", "4"], ["Ada Reed", "1", "3"]]
    assert [row[:3] for row in table_rows(funders, "Funders")] == [[ROR[4:], "2", "7"]]
