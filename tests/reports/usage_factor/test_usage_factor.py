import json
import statistics

import openpyxl
import pytest
from django.core.management import CommandError

from reports.models import Item, Month, Version
from tests.support.journals import article, journal, journal_with, publish_years, tsv


@pytest.fixture
def years(world):
    """Two published years, in which the fixture's own journal has nothing."""
    publish_years(world, 2024, 2025)
    Item.objects.update(yop=2020)
    return world


@pytest.fixture
def run(site):
    return lambda *flags: site.run("usage_factor", "--platform", "test", "--year", 2025, *flags)


def figures(text):
    columns = ("Items", "Usage_Factor", "Lower_95", "Upper_95")
    return {row["Proprietary_ID"][5:]: tuple(row[name] for name in columns) for row in tsv(text)[1]}


def test_odd_and_even_counts_and_unread_items(years, run):
    journal_with(years, "odd", [40, 1, 7, 3, 12])
    journal_with(years, "even", [2, 30, 5, 8, 1, 100])  # The middle two make 6.5.
    journal_with(years, "unread", [0, 0, 0, 0, 0, 9, 20, 31, 50])
    assert figures(run()) == {
        "odd": ("5", "7", "", ""),
        "even": ("6", "7", "1", "100"),
        "unread": ("9", "0", "0", "31"),
    }


def test_ranks_are_within_a_subject_and_ties_share_one(years, run, site):
    for key, values, subject in [
        ("d", [1], "Law"), ("c", [4, 5], "Law"), ("b", [5], "Law"), ("a", [9], "Law"), ("e", [2], "Art"),
        ("f", [99], None),
    ]:  # fmt: skip
        journal_with(years, key, values, subject)
    header, rows = tsv(run())
    assert [(row["Subject"], row["Rank"], row["Journal"][-1]) for row in rows] == [
        ("Art", "1", "e"), ("Law", "1", "a"), ("Law", "2", "b"), ("Law", "2", "c"), ("Law", "4", "d"), ("", "", "f"),
    ]  # fmt: skip
    assert "no subject and are not ranked: Journal f." in site.messages
    assert ["Warnings", "These journals have no subject and are not ranked: Journal f."] in header


def test_each_type_and_version_is_in_or_out(years, run):
    articles = ["research", "short_communication", "review"]
    other_content = ["editorial", "book_review", "other", ""]
    for kind in [*articles, *other_content, "editorial_board", "subscription_info", "permissions"]:
        article(years, journal(years, f"type-{kind}"), 3, article_type=kind)
    countable = ["AM", "P", "VoR", "CVoR", "EVoR", ""]
    for version in [*countable, "AO", "SMUR"]:
        article(years, journal(years, f"version-{version}"), 3, article_version=version)
    article(years, journal(years, "default", default_article_type="review"), 3, article_type="")
    article(years, journal(years, "overruled", default_article_type="review"), 3, article_type="permissions")

    only_articles = {"default", *(f"type-{kind}" for kind in articles), *(f"version-{each}" for each in countable)}
    assert set(figures(run("--articles-only"))) == only_articles
    assert set(figures(run())) == only_articles | {f"type-{kind}" for kind in other_content}


def test_versions_are_one_item_with_the_date_and_type_of_the_one_they_name(years, run):
    title = journal(years, "sum")
    record = article(years, title, 10)
    accepted = article(years, title, 4, version_of=record, article_version="AM", date="2019-01-01", article_type="")
    article(years, None, 2, version_of=accepted, article_version="P")
    article(years, title, 500, version_of=record, article_version="AO")

    old = journal(years, "old")
    article(years, old, 8, version_of=article(years, old, 1, date="2023-12-31"), article_version="CVoR")

    preprint = article(years, None, 70, article_version="AO")
    article(years, journal(years, "preprint"), 6, version_of=preprint)

    looped = journal(years, "loop")
    first = article(years, looped, 1)
    Item.objects.filter(pk=first.pk).update(version_of=article(years, looped, 2, version_of=first))

    assert figures(run("--articles-only")) == {
        "sum": ("1", "16", "", ""),
        "preprint": ("1", "6", "", ""),
        "loop": ("1", "3", "", ""),
    }


def test_the_publication_and_usage_periods_are_the_same(years, run):
    dates = {"before": "2023-12-31", "first": "2024-01-01", "last": "2025-12-31", "after": "2026-01-01"}
    for key, date in dates.items():
        item = article(years, journal(years, key), date=date, yop=2025)
        for month, requests in {"2023-12": 1000, "2024-01": 1, "2024-12": 2, "2025-12": 4, "2026-01": 1000}.items():
            years.use(month, item=item, total_item_requests=requests)
    article(years, journal(years, "yop"), 5, date=None, yop=2025)
    article(years, journal(years, "undated"), 5, date=None)

    assert {key: row[1] for key, row in figures(run()).items()} == {"first": "7", "last": "7", "yop": "5"}
    assert {key: row[1] for key, row in figures(run("--months", 12)).items()} == {"last": "4", "yop": "5"}


def test_only_regular_requests_for_a_journals_own_items_count(years, run):
    title = journal(years, "j")
    item = article(years, title, 1)
    figure = article(years, title, component_of=item, data_type="Image")
    years.use(item=item, component=figure, total_item_requests=2)
    years.use(item=item, access_type="Open", total_item_requests=4)
    years.use(item=item, release="5.1", total_item_requests=8)
    years.use(item=item, release="5", total_item_requests=100)
    years.use(item=item, access_method="TDM", total_item_requests=100)
    years.use(item=item, total_item_investigations=100)
    article(years, title, 100, role="contents")
    article(years, journal(years, "book", data_type="Book"), 100, data_type="Book_Segment")
    assert figures(run()) == {"j": ("1", "15", "", "")}


def test_stored_sums_follow_restatements_and_the_catalog(years, run):
    title = journal(years, "j")
    item, late = article(years, title, 10), article(years, title, 30, date="2020-01-01")
    assert figures(run())["j"][:2] == ("1", "10")
    Item.objects.filter(pk=late.pk).update(publication_date="2025-01-01")
    assert figures(run())["j"][:2] == ("2", "20")
    june = Month.objects.filter(start="2025-06-01")
    june.update(version=Version.objects.create(month=june.get()))
    years.use("2025-06", item=item, total_item_requests=2)
    assert figures(run())["j"][:2] == ("2", "1")


def test_unpublished_months_are_named(years, run):
    Month.objects.filter(start="2024-03-01").update(state="open")
    Month.objects.filter(start="2024-11-01").delete()
    with pytest.raises(CommandError, match=r"not published: 2024-03, 2024-11\.$"):
        run()
    assert run("--months", 12)
    with pytest.raises(CommandError, match=r"not published: 2021-01 to 2022-12\.$"):
        run("--year", 2022)
    with pytest.raises(CommandError, match="not a year"):
        run("--year", 0)


def test_the_three_formats_agree_and_keep_text_as_text(years, run, tmp_path):
    title = journal(years, "j", name="=SUM(A1)\tStudies", online_issn="2000-0022", doi="10.5555/j")
    article(years, title, 3)
    columns = "Subject Rank Journal Print_ISSN Online_ISSN DOI Proprietary_ID Items Usage_Factor Lower_95 Upper_95"

    header, rows = tsv(run())
    assert header[:3] == [["Usage Factor: Journals (UFJ1) Report"], ["Test Press"], ["Test Platform"]]
    assert "logs" in header[3][0]
    assert ["Usage_Period", "2024-01-01 to 2025-12-31"] in header
    assert "not the standard's Appendix D" in str(header)
    assert list(rows[0]) == columns.split()
    assert rows[0]["Journal"] == "'=SUM(A1) Studies"

    rest = [None, "2000-0022", "10.5555/j", "test:j", 1, 3, None, None]
    (item,) = json.loads(run("--format", "json"))["Report_Items"]
    assert list(item.values()) == ["Geography", 1, "=SUM(A1)\tStudies", *rest]

    run("--output", tmp_path / "ufj1.xlsx")
    cells = list(openpyxl.load_workbook(tmp_path / "ufj1.xlsx").active.rows)[-1]
    assert [cell.value for cell in cells] == ["Geography", 1, "=SUM(A1) Studies", *rest]
    assert cells[2].data_type == "s"


def test_the_table_of_items_lets_anyone_check_a_factor(years, run):
    title = journal_with(years, "j", [0, 2, 9, 40])
    work = article(years, title, 500, article_version="SMUR")
    article(years, title, 3, version_of=work, article_version="AM")
    article(years, title, 2, version_of=work)
    article(years, title, 77, article_type="editorial_board")
    rows = tsv(run("--items"))[1]
    values = sorted(int(row["Counted_Value"]) for row in rows if row["Counted_Value"])
    assert values == [0, 2, 5, 9, 40]
    assert str(statistics.median(values)) == figures(run())["j"][1]
    assert sorted(row["Total_Item_Requests"] for row in rows if row["Left_Out"]) == ["500", "77"]


def test_warnings_come_only_with_cause(years, run, site):
    years.title.data_type = "Book"
    years.title.save()
    title = journal_with(years, "j", [1] * 10)
    article(years, title, article_type="")
    run()
    assert site.messages == ""

    article(years, title, 4, article_type="", from_log=True)
    article(years, title, date=None)
    journal(years, "ceased")
    Month.objects.filter(start="2024-02-01").update(partial_reason="A disk failed")
    run()
    for expected in ("type: 2 of the period's 12", "median is too high", "left out: 1.", "Journal ceased", "2024-02"):
        assert expected in site.messages
