import datetime as dt
import json

import pytest

from ingest.setup.importers import json_stream, xml_stream
from ingest.setup.importers.licences import FREE_TO_READ, Licence, access_from
from tests.ingest.setup.helpers import changes, load_file, mark_published, refusal, snapshot
from tests.ingest.setup.samples import ARTICLE, CC_BY, CHAPTER, DEPOSIT, RESPONSE, article, deposit, journal


@pytest.fixture
def empty(site):
    return site.set_up(titles=None, items=None, institutions=None)


@pytest.mark.parametrize(
    "text",
    [
        DEPOSIT,
        DEPOSIT.encode("utf-16"),
        DEPOSIT.encode("cp1252"),
        RESPONSE,
        f"{json.dumps(ARTICLE)}\n\n{json.dumps(CHAPTER)}",
    ],
    ids=["xml", "utf-16", "wrong declaration", "response", "lines"],
)
def test_an_article_and_a_chapter(empty, text):
    load_file(empty, "export", text)
    item = empty.platform.items.get(doi="10.5555/e1")
    assert (item.name, item.data_type, str(item.publication_date)) == ("On eels: part 1", "Article", "2024-03-05")
    assert item.authors == ["Zoë Marsh (ORCID:0000-0002-1825-0097)", "Eel Group"]
    assert (item.title.name, item.title.online_issn, item.aliases) == ("Eel Studies", "2000-0030", ["1"])
    assert (item.access_type, changes(item)) == ("Controlled", [("2025-01-15", "Open")])
    chapter = empty.platform.items.get(name="Stone")
    assert (chapter.data_type, chapter.title.name, chapter.title.data_type) == ("Book_Segment", "Weirs", "Book")


def test_components_books_and_the_issues_date(empty):
    load_file(empty, "deposit.xml", DEPOSIT)
    items = empty.platform.items
    figure, book = items.get(name="Map"), empty.platform.titles.get(doi="10.5555/weirs")
    assert (figure.component_of.doi, figure.data_type, figure.aliases) == ("10.5555/e1", "Image", [])
    assert items.values_list("yop", "publication_date").get(doi="10.5555/e2") == (2023, None)
    assert (book.isbn, book.yop, book.access_type, book.publisher) == ("978-1-4000-0004-3", 2021, "Open", "Mill Press")
    before = snapshot(empty)
    load_file(empty, "works.json", RESPONSE)
    assert "1 skipped (type 'grant' is no title or item)" in empty.messages
    assert snapshot(empty) == before


def test_crossref_and_tables_meet_in_either_order(site):
    tables = {
        "titles": "id,name,data_type,online_issn\neels,Eel Studies,Journal,2000-0030",
        "items": "id,name,data_type,title_id,doi\nfirst,On eels: part 1,Article,eels,10.5555/E1",
    }
    export = site.write("deposit.xml", deposit(journal(article(1), article(2))))
    site.set_up(key="one", **tables).load(export)
    site.set_up(key="two", titles=None, items=None).load(export)
    site.load(**tables)
    site.set_up(key="three", titles=None, items=None).load(export, **tables)
    for site.key in ("one", "two", "three"):
        found = site.platform.items.order_by("key").values_list("key", "title__key", "aliases")
        assert list(found) == [("10.5555/e2", "eels", ["2"]), ("first", "eels", ["1"])]


def test_a_chapter_without_an_isbn_finds_its_book_by_name_and_doi(empty):
    def chapter(doi):
        return {"type": "book-chapter", "DOI": f"10.5555/{doi}", "container-title": ["Weirs"]}

    books = [
        {"type": "monograph", "DOI": f"10.5555/{doi}", "title": [name], "subtitle": ["A history"]}
        for doi, name in (("W.1", "Weirs"), ("w.2", "Weirs"), ("m", "Mills"))
    ]
    load_file(empty, "works.json", json.dumps([chapter("w.1.c1"), *books, chapter("w.2_1")]))
    assert empty.platform.titles.count() == 3
    load_file(empty, "more.json", json.dumps([chapter("w.12"), chapter("m.1"), chapter("w.1.c2")]))
    found = {item.doi[8:]: item.title.doi[8:] for item in empty.platform.items.all()}
    assert found == {"w.1.c1": "W.1", "w.1.c2": "W.1", "w.2_1": "w.2", "w.12": "", "m.1": ""}


def test_another_doi_is_another_item_whatever_its_id(empty):
    load_file(empty, "deposit.xml", deposit(journal(article(1))))
    empty.load(items="id,name,data_type,doi\n1,Unrelated,Dataset,10.5555/other")
    assert set(empty.platform.items.values_list("key", flat=True)) == {"1", "10.5555/e1"}


def test_a_licence_that_has_begun_does_not_close_an_open_item(empty):
    empty.load(items="id,name,data_type,doi,access_type\nx,X,Article,10.5555/e1,Open")
    mark_published(empty)
    load_file(empty, "works.json", RESPONSE)
    assert {access for _, access in changes(empty.platform.items.get(key="x"))} == {"Open"}


def test_licences():
    day, later = dt.date(2024, 1, 1), dt.date(2024, 6, 30)
    assert access_from([Licence(CC_BY, "vor", day)], day, False) == ("Open", {})
    assert access_from([Licence(CC_BY, "am"), Licence(CC_BY, "tdm"), Licence("https://example.org")], day, False) == (
        "",
        {},
    )
    assert access_from([Licence(CC_BY, "am")], day, True) == ("Open", {})
    assert access_from([Licence(FREE_TO_READ, end=later)], day, False) == (
        "Free_To_Read",
        {dt.date(2024, 7, 1): "Controlled"},
    )


def test_no_entity_is_expanded_and_no_file_is_read(empty):
    secret = empty.write("secret.txt", "hidden")
    body = deposit(journal(article(1))).partition("\n")[2].replace("part 1", "&a;")
    for entity in (f'SYSTEM "{secret.as_uri()}"', '"&b;&b;"'):
        path = empty.write("deposit.xml", f"<!-- --><!DOCTYPE doi_batch [<!ENTITY a {entity}>]>{body}")
        assert "declares XML entities" in refusal(empty, path)
    dtd = empty.write("a.dtd", '<!ENTITY a "hidden">')
    assert "not well-formed" in refusal(
        empty, empty.write("a.xml", f'<!DOCTYPE doi_batch SYSTEM "{dtd.as_uri()}">{body}')
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DEPOSIT[:-200], "not well-formed XML"),
        (deposit("<a>" * 1000 + "</a>" * 1000), "not well-formed XML"),
        (deposit("<a/>" * 50_000), "without the end of a work"),
        (RESPONSE[:-20], "not JSON"),
        ('{"message-type": ' + "[" * 50_000, "nested too deeply"),
        (json.dumps([ARTICLE] * 500), "Split it"),
        ('{"status": "failed", "message-type": "validation-failure"}', "an error that Crossref answered"),
    ],
    ids=range(7),
)
def test_damage_and_limits(empty, monkeypatch, text, cause):
    monkeypatch.setattr(xml_stream, "LARGEST_WORK", 100_000)
    monkeypatch.setattr(json_stream, "LARGEST_DOCUMENT", 100_000)
    assert cause in refusal(empty, empty.write("export", text))
    assert not empty.platform.items.exists()


def test_json_lines_may_be_longer_than_the_limit(empty, monkeypatch):
    monkeypatch.setattr(json_stream, "LARGEST_DOCUMENT", 1000)
    load_file(empty, "works.jsonl", "\n".join(json.dumps(ARTICLE | {"DOI": f"10.5555/{n}"}) for n in range(20)))
    assert empty.platform.items.count() == 20


def test_real_records(empty, shared):
    folder = shared / "real/crossref"
    empty.run("load", folder)
    items = empty.platform.items
    components = (folder / "deposit-elife.xml").read_text().count("<component ")
    assert items.filter(component_of__doi="10.7554/eLife.02020").count() == components
    assert items.count() == 1 + 1 + components + 20
    assert items.filter(title__online_issn="2167-8359", title__name="PeerJ", access_type="Open").count() == 20
    item = items.get(doi="10.7554/eLife.02020")
    assert (item.access_type, item.authors[0], str(item.publication_date)) == ("Open", "Quentin Ferry", "2014-06-24")
    assert empty.platform.titles.count() == 3


@pytest.mark.parametrize(
    ("route", "aliases"),
    [
        ("?journal=eels&amp;page=article&amp;op=view&amp;path%5B%5D=1", ["1"]),
        ("?journal=eels&amp;page=article&amp;op=view&amp;path[]=1&amp;path[]=7", []),
        ("/mill/catalog/book/1/chapter/4", ["1/chapter/4"]),
    ],
)
def test_the_name_in_a_usage_log_comes_from_the_landing_url(site, route, aliases):
    load_file(site.set_up(), "deposit.xml", deposit(journal(article(1).replace("/eels/article/view/1", route))))
    assert site.platform.items.get(key="10.5555/e1").aliases == aliases


@pytest.mark.parametrize(("month", "access_type"), [("", "Open"), ("06", "Open"), ("05", "Controlled")])
def test_a_licence_that_starts_in_the_month_or_year_of_publication_always_held(site, month, access_type):
    more = f"""<publication_date><month>{month}</month><year>2024</year></publication_date>
    <ai:program><ai:license_ref start_date="2024-06-20">{CC_BY}</ai:license_ref></ai:program>"""
    load_file(site.set_up(), "deposit.xml", deposit(journal(article(1, more))))
    assert site.platform.items.get(key="10.5555/e1").access_type == access_type


def test_the_volumes_of_a_series_of_proceedings_keep_their_years(site):
    volumes = "".join(
        f"""<conference><proceedings_series_metadata>
        <series_metadata><titles><title>Eel Days</title></titles><issn>2000-0065</issn></series_metadata>
        <proceedings_title>Eel Days {year}</proceedings_title><publication_date><year>{year}</year></publication_date>
        </proceedings_series_metadata>
        <conference_paper><doi_data><doi>10.5555/p{year}</doi></doi_data></conference_paper></conference>"""
        for year in (2022, 2023)
    )
    load_file(site.set_up(), "deposit.xml", deposit(volumes))
    papers = site.platform.items.filter(data_type="Conference_Item").order_by("key")
    assert list(papers.values_list("title__name", "yop")) == [("Eel Days", 2022), ("Eel Days", 2023)]


def preprint(version, of=""):
    relation = f"""<program xmlns="http://www.crossref.org/relations.xsd"><related_item><intra_work_relation
    relationship-type="isVersionOf" identifier-type="doi">10.5555/p.{of}</intra_work_relation>
    </related_item></program>"""
    return f"""<posted_content><titles><title>P</title></titles>{relation if of else ""}<doi_data>
    <doi>10.5555/p.{version}</doi><resource>https://example.org/s/preprint/view/17/version/{version}</resource>
    </doi_data></posted_content>"""


def test_the_versions_of_a_submission_are_linked_and_one_keeps_its_usage(site):
    def stored():
        return {key[8:]: rest for key, *rest in site.platform.items.values_list("key", "aliases", "version_of__key")}

    load_file(site.set_up(items=None), "ops.xml", deposit(preprint(10) + preprint(9, of=10)))
    assert stored() == {"p.9": [["17"], None], "p.10": [[], "10.5555/p.9"]}
    # Neither an earlier version that comes late nor a relation in the other direction moves the usage.
    later = deposit(preprint(11) + preprint(9, of=11) + preprint(2, of="elsewhere"))
    for _ in range(2):
        load_file(site, "ops.xml", later)
        assert stored() == {"p.9": [["17"], None], **{f"p.{n}": [[], "10.5555/p.9"] for n in (2, 10, 11)}}
    assert "Items: 0 new, 0 changed" in site.messages and "Warning" not in site.messages


def test_landing_pages_give_the_names_that_logs_have(site):
    aliases = {
        "j/article/id/17/": "17",
        "article/pubid/tides.204/": "tides.204",
        "repository/view/9/": "repository/9",
        "p/catalog/book/3/version/20/chapter/4": "3/chapter/4",
    }
    works = [
        {
            "DOI": f"10.5555/{n}",
            "type": "posted-content",
            "resource": {"primary": {"URL": f"https://example.org/{path}"}},
        }
        for n, path in enumerate(aliases)
    ]
    works[1]["relation"] = {"is-version-of": [{"id-type": "doi", "id": "10.5555/0"}]}
    load_file(
        site.set_up(items=None), "works.json", json.dumps({"message-type": "work-list", "message": {"items": works}})
    )
    items = site.platform.items.order_by("key")
    assert [item.aliases for item in items] == [[alias] for alias in aliases.values()]
    assert items[1].version_of == items[0]


def test_entities_that_were_escaped_again(site):
    written = "Eels&amp;nbsp;&amp;amp; &lt;i&gt;weirs&lt;/i&gt; &amp;#8211; R&amp;D, law&amp;para, x &lt; y"
    load_file(site.set_up(items=None), "a.xml", deposit(journal(article(1).replace("On <i>eels</i>", written))))
    work = {"DOI": "10.5555/r", "type": "posted-content", "title": [written], "subtitle": ["part 1"], "date-parts": []}
    load_file(site, "b.json", json.dumps(work))
    names = list(site.platform.items.values_list("name", flat=True))
    assert names == ["Eels & weirs \N{EN DASH} R&D, law&para, x < y: part 1"] * 2
