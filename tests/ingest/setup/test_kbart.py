from tests.ingest.setup.helpers import load_file, refusal, snapshot

HEAD = (
    "publication_title,print_identifier,online_identifier,date_last_issue_online,title_id,embargo_info,"
    "publication_type,date_monograph_published_print,date_monograph_published_online,access_type"
)


def kbart(*rows):
    return "\n".join([HEAD, *rows]).replace(",", "\t")


LIST = kbart(
    "Tide Notes,2000-0049,,1999,tides,,serial,,,P",
    "Tides,2000-0030,2000-0057,2005,tides,,serial,,,P",
    "Tides,2000-0030,2000-0057,,tides,,serial,,,F",
    '"Wet" Walls,0306406152,9781400000043,,walls,,monograph,2019-12-01,2021-01-05,P',
    "Late Letters,,2000-0065,,,P1Y,serial,,,F",
)


def test_journals_books_and_former_titles(site):
    load_file(site.set_up(titles=None, items=None), "Press_Global_AllTitles_2025-01-01.txt", LIST)
    fields = ("name", "data_type", "print_issn", "isbn", "yop", "access_type", "embargo_months")
    assert {key: rest for key, *rest in site.platform.titles.values_list("key", *fields)} == {
        "tides": ["Tides", "Journal", "2000-0030", "", None, "Open", None],
        "2000-0049": ["Tide Notes", "Journal", "2000-0049", "", None, "Controlled", None],
        "walls": ['"Wet" Walls', "Book", "", "978-1-4000-0004-3", 2019, "Controlled", None],
        "2000-0065": ["Late Letters", "Journal", "", "", None, "Controlled", None],
    }
    assert site.platform.titles.get(key="walls").aliases == ["978-0-306-40615-7"]
    assert "5 read, 0 refused, 1 skipped (further coverage of a title)" in site.messages


def test_a_list_and_a_table_meet_in_either_order(site):
    table = "id,name,data_type,isbn,online_issn\nw,Walls,Reference_Work,0306406152,\nt,Tides,Journal,,2000-0057"
    for key, first, second in (("one", table, LIST), ("two", LIST, table)):
        site.set_up(key=key, titles=None, items=None)
        for text in (first, second):
            load_file(site, "titles.txt", text, "--platform", key)
        titles = {title.key: title for title in site.platform.titles.all()}
        assert set(titles) == {"w", "t", "2000-0049", "2000-0065"}
        assert ("walls" in titles["w"].aliases, titles["w"].data_type) == (True, "Reference_Work")
        assert {"978-0-306-40615-7", "978-1-4000-0004-3"} <= {titles["w"].isbn, *titles["w"].aliases}


def test_books_of_a_series_stay_apart(site):
    site.set_up(titles=None, items=None)
    for row in (
        "Series,2000-0030,,,s,,serial,,,",
        "One,2000-0030,9781400000043,,1,,monograph,,,",
        "Two,2000-0030,0306406152,,2,,monograph,,,",
    ):
        load_file(site, "list.txt", kbart(row))
    assert site.platform.titles.count() == 3


def test_quotation_marks_from_a_spreadsheet_and_stray_ones(site):
    rows = ('"Two\nLines",,,,a,,serial,,,', '"Stray,,,,b,,serial,,,', 'Twelve",,,,c,,serial,,,', "Total")
    load_file(site.set_up(titles=None, items=None), "list.txt", kbart(*rows))
    assert dict(site.platform.titles.values_list("key", "name")) == {"a": "Two Lines", "b": '"Stray', "c": 'Twelve"'}


def test_a_row_without_a_title_is_named(site):
    assert "row 2, column publication_title" in refusal(site.set_up(), site.write("list.txt", kbart(",2000-0030")))


def test_real_lists(site, shared):
    site.set_up(titles=None, items=None).run("load", shared / "real/kbart")
    # The files' rows that are not empty. One row of Annual Reviews repeats the ISSN of the current title.
    for count in ("47 read, 0 refused, 1 skipped", "369 read, 0 refused\n", "262 read, 0 refused\n"):
        assert count in site.messages
    titles = site.platform.titles
    assert (titles.filter(data_type="Book").count(), titles.filter(data_type="Journal").count()) == (369 + 249, 46 + 13)
    assert titles.values_list("name", "print_issn").get(key="biophys") == ("Annual Review of Biophysics", "1936-122X")
    assert titles.values_list("isbn", "yop").get(name="About Time") == ("978-0-7486-3040-0", 2006)
    before = snapshot(site)
    site.run("load", shared / "real/kbart")
    assert snapshot(site) == before


def test_titles_without_an_id_or_an_issn_stay_apart(site):
    rows = [f"{name}\tN/A\t0000-0000\teBook" for name in ("Eels", "Weirs")]
    header = "publication_title\ttitle_id\tprint_identifier\tpublication_type"
    load_file(site.set_up(databases=None, titles=None, items=None), "list.txt", "\n".join([header, *rows]))
    assert sorted(site.platform.titles.values_list("key", "data_type")) == [("Eels", "Book"), ("Weirs", "Book")]
