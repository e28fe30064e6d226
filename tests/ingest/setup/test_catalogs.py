"""ONIX, OAI-PMH, DSpace's CSV and DataCite."""

import json

import pytest

from ingest.setup.importers import kinds
from ingest.setup.importers.repositories import deposits
from ingest.setup.loading import Load
from tests.ingest.setup import catalog_samples as samples
from tests.ingest.setup.catalog_samples import ORCID, UUID, oai, oai_record
from tests.ingest.setup.helpers import changes, refusal, snapshot
from tests.support.site import line

JO = f"Jo Carberry (ORCID:{ORCID})"
FILES = {
    "books.xml": samples.ONIX,
    "short.xml": samples.ONIX_SHORT,
    "page-1.xml": samples.OAI,
    "items.csv": samples.DSPACE_CSV,
    "dois.json": samples.DATACITE,
}


def load(site, **files):
    """Without the command's counting. A name's last word is its ending."""
    paths = [site.write(name.replace("_", "."), text) for name, text in files.items()]
    summary = Load(kinds.gather(paths)).run()
    assert not summary.errors
    return summary


def fields(entries, key, names):
    return entries.values_list(*names.split()).get(key=key)


def test_onix_gives_one_book_for_its_formats_with_its_chapters(site):
    summary = load(site.set_up(), books_xml=samples.ONIX, short_xml=samples.ONIX_SHORT)
    titles, items = site.platform.titles, site.platform.items
    assert (titles.count(), summary.warnings) == (5, [])
    assert fields(titles, "978-0-306-40615-7", "name data_type publisher yop access_type authors funders aliases") == (
        *("The Weir: A History", "Book", "Mill Press", 2020, "Open", [JO, "Rita Roe"]),
        *(["Water Fund (DOI:10.13039/100004440)"], ["978-3-16-148410-0", "31"]),
    )
    assert fields(items, "10.5555/weir.1", "name data_type title__name authors") == (
        *("Sluices", "Book_Segment", "The Weir: A History", [JO, "Rita Roe"]),
    )
    assert fields(titles, "10.5555/dams", "name yop access_type authors") == ("Dams", 2018, "Open", ["Rita Roe"])
    assert sum(summary.files[0]["skipped"].values()) == 1


def test_oai_records_of_ojs_dspace_and_eprints(site):
    summary = load(site.set_up(), page_xml=samples.OAI)
    items, wanted = site.platform.items, "name data_type doi authors aliases access_type"
    assert fields(items, "17", wanted) == (
        "Spring tides",
        "Article",
        "10.5555/t17",
        ["Jo Carberry"],
        ["spring"],
        "Open",
    )
    assert fields(items, "17", "title__name title__online_issn title__print_issn article_version") == (
        *("Tide Studies", "2000-0057", "2000-0030", "VoR"),
    )
    authors = ["Rita Roe", "University of Example, Faculty of Mud"]
    assert fields(items, "123456789/42", wanted) == ("Silt", "Thesis_or_Dissertation", "", authors, [], "Controlled")
    thesis = items.get(key="123456789/42")
    assert (str(thesis.publication_date), thesis.funders) == ("2021-02-01", ["EC"])
    assert ("2025-06-01", "Open") in changes(thesis)
    assert fields(items, "905", wanted) == ("Eels", "Conference_Item", "10.5555/eels", [JO], [], "")
    assert fields(items, "905", "yop uri title") == (2016, "https://example.org/905/", None)
    assert summary.files[0]["skipped"] == {"deleted there, which deletes nothing here": 1}
    assert "resumptionToken" in summary.notes[-1]


def test_dspace_csv_and_datacite(site):
    summary = load(site.set_up(), items_csv=samples.DSPACE_CSV, dois_json=samples.DATACITE)
    assert [(file["kind"], file["records"]) for file in summary.files] == [("dspace", 3), ("datacite", 4)]
    items, wanted = site.platform.items, "name data_type authors aliases funders access_type"
    assert fields(items, "123456789/50", wanted) == (
        *("Mud, mostly", "Dataset", [JO, "Rita Roe", "Mill Institute"], [UUID], ["Water Fund"], "Open"),
    )
    assert fields(site.platform.titles, "123456789/51", "name data_type yop") == ("Locks", "Book", 1998)
    assert fields(items, "10.5555/dv/abc", wanted) == (
        *("Gauges", "Dataset", [JO, "Mill, Weir & Dam"], ["123456789/60"], ["Water Fund (ROR:029chgv08)"], "Open"),
    )
    assert str(items.get(key="10.5555/dv/abc").publication_date) == "2024-05-06"
    assert fields(items, "10.5555/dv/abc/1", "component_of__key") == ("10.5555/dv/abc",)
    assert fields(items, "10.5555/ebb", "data_type yop title__key title__name") == (
        "Article",
        2023,
        "j1",
        "River Studies",
    )
    assert items.count() == 4 + 4
    assert not load(site, one_json=json.dumps({"data": samples.DATASET})).changes_something


def test_dspace_csv_needs_only_one_of_id_and_handle(site):
    load(site.set_up(), export_csv="dc.identifier.uri,dc.title[en]\nhttp://hdl.handle.net/9/1,Silt\n")
    assert fields(site.platform.items, "9/1", "name") == ("Silt",)
    nameless = site.write("export.csv", "collection,dc.title\n9/2,Silt\n")
    assert "lacks the columns id and dc.identifier.uri" in refusal(site, "--kind", "dspace", nameless)


def test_types_in_several_languages_and_as_uris(site):
    coar = "http://purl.org/coar/resource_type/c_"
    types = {
        "Article, scholarly/refereed, author accepted manuscript": "Article",
        "Conference paper / Konferansebidrag": "Conference_Item",
        "Rapport / Report": "Report",
        "http://example.org/articles/types/Dataset": "Dataset",
        f"{coar}6501": "Article",
        f"{coar}db06/": "Thesis_or_Dissertation",
        f"{coar}3248": "Book_Segment",
        f"{coar}18cf": "Unspecified",
        f"{coar}1843": "Other",
    }
    load(site.set_up(), page_xml=oai(*(oai_record(f"9/{n}", title=text, type=text) for n, text in enumerate(types))))
    assert dict(site.platform.items.filter(key__startswith="9/").values_list("name", "data_type")) == types


def test_control_characters_in_xml_are_spaces(site):
    # Longer than a block, so that a reference lies across its end.
    abstract = "&#x0B;" * 40_000
    record = oai_record("9/1", title="Mud\x0band&#2;silt&#x1f;&#38;&#10;clay &#110;ow", description=abstract)
    load(site.set_up(), page_xml=oai(record))
    assert fields(site.platform.items, "9/1", "name") == ("Mud and silt & clay now",)


def test_records_join_what_other_sources_gave_but_not_each_other(site):
    site.set_up().platform.items.filter(key="a1").update(authors=[JO])
    chapters = [oai_record(f"9/{n}", title=f"Chapter {n}", identifier="doi:10.5555/book") for n in (1, 2)]
    deltas = oai_record("article/5", creator=["Carberry, Jo", "Roe, Rita"], identifier="10.5555/A1")
    load(site, page_xml=oai(deltas, *chapters))
    items = site.platform.items
    assert fields(items, "a1", "aliases authors title__key") == (["5"], [JO, "Rita Roe"], "j1")
    assert list(items.filter(doi="10.5555/book").values_list("key", flat=True).order_by("key")) == ["9/1", "9/2"]


def test_the_presets_find_their_entries_and_a_second_load_changes_nothing(site):
    site.set_up('url_preset = ["ojs", "dspace", "eprints"]', rules="")
    paths = [site.write(name, text) for name, text in FILES.items()]
    site.run("load", *paths)
    before = snapshot(site)
    assert not Load(kinds.gather(paths)).run().changes_something
    assert snapshot(site) == before
    urls = {
        "/index.php/tides/article/download/17/40": "17",
        "/bitstream/handle/123456789/42/silt.pdf": "123456789/42",
        "/905/1/eels.pdf": "905",
        f"/items/{UUID}": "123456789/50",
        "/handle/123456789/60": "10.5555/dv/abc",
    }
    assert site.ingest(*map(line, urls))["counted"] == len(urls)
    assert [site.usage(item__key=key)["Total_Item_Investigations"] for key in urls.values()] == [1] * len(urls)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xml", samples.ONIX[:-400], "not well-formed XML"),
        ("a.xml", "<ONIXMessage><Product><ProductForm>BB</ProductForm></Product></ONIXMessage>", "Export it as ONIX 3"),
        ("a.xml", '<!DOCTYPE x [<!ENTITY a "b">]>' + samples.OAI, "declares XML entities"),
        ("a.xml", '<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>', "the error 'badResumptionToken'"),
        ("a.xml", oai("<record><metadata><mods/></metadata></record>"), "metadataPrefix=oai_dc"),
        ("a.xml", "<OAI-PMH><ListIdentifiers/></OAI-PMH>", "Ask for ListRecords"),
        ("a.csv", samples.DSPACE_CSV.replace("c1998", "01/02/2021"), "row 3, column dc.date.issued"),
        ("a.csv", samples.DSPACE_CSV.replace('"Mud, mostly"', "Mud, mostly"), "row 2: it has 14 cells"),
        ("dbip-country-lite-2025-06.csv", "1.0.0.0,1.0.0.255,AU", "in the MaxMind DB format (.mmdb) instead"),
        ("a.json", samples.DATACITE[:-30], "it is not JSON"),
        ("a.json", '{"errors": [{"status": "404"}]}', "an error that DataCite answered with"),
        ("a.json", json.dumps(samples.datacite_record("nothing")), "record 1: 'nothing' is not a DOI"),
    ],
)
def test_bad_files_are_refused_with_their_cause(site, name, text, cause):
    before = snapshot(site.set_up())
    assert cause in refusal(site, site.write(name, text))
    assert snapshot(site) == before


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Roe, Rita", "Rita Roe"),
        ("Rita Roe", "Rita Roe"),
        ("(:unav)", ""),
        ("Roe, Rita, Jr.", "Roe, Rita, Jr."),
        (f"Carberry, Jo; https://orcid.org/{ORCID}", JO),
        (f"Carberry, Jo (ORCID: {ORCID})", JO),
    ],
)
def test_people(text, name):
    assert deposits.person(text) == name


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("2024-05", (2024, 5)),
        ("2024-05-06T10:00:00Z", (2024, 5, 6)),
        ("2004/2005", (2004,)),
        ("2024/05/06", (2024, 5, 6)),
        ("6 May 2024", (2024, 5, 6)),
        ("06/05/2024", (2024,)),
        ("[ca. 1998]", (1998,)),
        ("n.d.", ()),
    ],
)
def test_dates(text, parts):
    assert deposits.date_in(text) == parts
