import json

import pytest

from ingest.imports.reading import NoReport, exceptions_in, json_loading
from tests.support.report_files import FIGURES, figures, item51, json5, json51, period5, read_all, write

QUEUED = {"Code": 1011, "Message": "Report Queued for Processing"}


@pytest.fixture(autouse=True, params=["loaded", "streamed"])
def _either_way(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(json_loading, "LARGEST_LOADED", 0)


def requests(months):
    return json51([item51("Quay"), item51(performance={"Total_Item_Requests": months})])


@pytest.mark.parametrize(
    "content",
    [
        json51(),
        dict(reversed(json51().items())),
        {"body": json51(), "response": {"status": 200, "code": 200, "message": "OK"}},
        [json51()],
        json.dumps(json.dumps(json51())),
        {"body": json.dumps(json51())},
        json.dumps(json51()).lower().replace("tides", "Tides"),
        json.dumps(json51()).encode("utf-16"),
        json.dumps(json51()).encode("utf-8-sig"),
        json.dumps(json51()).replace("1200", '"1,200"').replace(": 7", ": 7.0").replace('2024-03"', '2024-03-01"'),
        json51(item51(), Release=5.1),
        {**json51()["Report_Header"], "Report_Items": [item51()]},
    ],
    ids=lambda content: "",
)
def test_other_shapes_give_the_same_figures(read, content):
    report, rows = read(content)
    assert (figures(rows), report.warnings) == (FIGURES, ())
    assert report.header.institution_ids == ("old:north",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((requests({"2024-01": count}), "item 2: ") for count in (-1, 1.5, True, "many", 2**31, [1, 2])),
        (requests({"2023-12": 1}), "item 2: it has usage for 2023-12, but the report's period is 2024-01 to 2024-03"),
        (requests({"Total": 1}), "item 2: 'Total' is not a month"),
        (requests(12), "item 2: it has totals without months"),
        (json51(Report_Attributes={"Granularity": "Total"}), "totals without months"),
        (json5(period5("2024-01-01", "2024-03-31", 9)), "2024-01-01 to 2024-03-31 is not one month"),
        (json51(Release="5"), "in the form of Release 5.1, but its header says 5"),
        (json5(period5("2024-01-01", "2024-01-31", 9), Release="5.1"), "in the form of Release 5, but"),
        (json51(Report_ID="DR"), "item 1: it has Title but no Database"),
        (json51([item51(), item51()]), "item 2: it repeats item 1"),
        (json51(["Tides"]), "item 1: 'Tides' stands where a JSON object should"),
        (json51([item51(YOP="last year")]), "item 1: 'last year' is no YOP"),
        (json.dumps(json51()).replace('"2024-03": 7', '"2024-01": 7'), "has '2024-01' twice"),
        (json.dumps(json51())[:-2], "damaged or cut short"),
        (json.dumps(json51()) + "<html>", "damaged or cut short"),
        ({"Report_Header": json51()["Report_Header"]}, "no Report_Items"),
        (json51(Report_Filters={}), "no Begin_Date"),
        (json51(Release=4), "Release 4"),
        ({"titles": []}, "no Report_Header"),
        ("[" * 5000, "JSON"),
    ],
    ids=lambda text: str(text)[-30:],
)
def test_refusals(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    "body",
    [
        QUEUED,
        [QUEUED],
        {"number": "1011", "severity": 4, "message": "Wait"},
        {"Exception": QUEUED},
        {"body": {"Exceptions": [QUEUED]}},
        {"error": "1011: Report Queued for Processing"},
        {"message": "Report queued for processing."},
        json.dumps(json.dumps({"Report_Header": {"Report_ID": "tr"}, "Exception": QUEUED})),
        json51([], Exceptions=[QUEUED]),
    ],
    ids=lambda body: "",
)
def test_a_body_that_is_only_an_exception(read, tmp_path, body, monkeypatch):
    with pytest.raises(NoReport) as caught:
        read(body)
    assert [each.code for each in caught.value.exceptions] == [1011]
    monkeypatch.undo()
    assert [each.code for each in exceptions_in((tmp_path / "report").read_bytes())] == [1011]


def test_no_usage_is_a_report(read):
    header = json51(Exceptions=[{"Code": "3030", "Message": "No Usage"}])["Report_Header"]
    report, rows = read({"Report_Header": header})
    assert (rows, report.header.withheld, report.warnings) == ([], {}, ())


def test_a_count_without_a_value_is_named(read):
    report, _ = read(requests({"2024-01": None, "2024-02": 1}))
    assert report.warnings == ("A count without a value is taken for 0 (item 2).",)


def test_release_5(read):
    january, march = period5("2024-01-01", "2024-01-31", "4"), period5("2024-03-01", "2024-03-01", 1, 2)
    report, rows = read(json5(march, january))
    assert (figures(rows), report.header.customer_id) == ({("Tides", "Total_Item_Requests"): (4, 0, 3)}, "north")
    assert "added up" in report.warnings[0]
    report, _ = read(json5(january, period5("2024-03-01", "2024-03-15", 1)))
    assert [month.month for month in report.header.withheld] == [3]


def test_columns_are_those_that_the_items_have(read):
    claimed = {"Attributes_To_Show": ["YOP", "Access_Method"]}
    report, _ = read(json51([item51(YOP=2020), item51("Quay", Access_Type=None)], Report_Attributes=claimed))
    assert report.header.columns[-4:] == ("URI", "Data_Type", "YOP", "Access_Type")
    assert report.warnings == ("Access_Type is blank in 1 of its rows, which no filter on Access_Type will find.",)


def item_report(*parents):
    return json51(list(parents), Report_ID="IR")


def article(name, count, **more):
    group = {"Data_Type": "Article", "Performance": {"Total_Item_Requests": {"2024-02": count}}, **more}
    authors = [{"Name": "A Reed", "ORCID": "0000-0002-1825-0097"}, {"Name": "B Weir"}]
    return {"Item": name, "Authors": authors, "Attribute_Performance": [group]}


def test_parents_and_components(tmp_path):
    usage = [{"Data_Type": "Dataset", "Performance": {"Total_Item_Requests": {"2024-01": 9}}}]
    component = {"Item": "Table", "Item_ID": {"DOI": "10.5555/t"}, "Attribute_Performance": usage}
    journal = {"Items": [article("a", 1), article("b", 2, Components=[component])], "Title": "Tides"}
    both = [item_report(journal, {"Items": [article("c", 3)]}), item_report({"Items": [article("d", 4)]})]
    (report, rows), (second, others) = read_all(write(tmp_path / "ir", both))
    names = ("Item", "Parent_Title", "Component_DOI")
    assert [
        (*map(dict(row.item).get, names), *row.counts.values(), *row.positions.values()) for row in rows + others
    ] == [
        ("a", "Tides", None, (0, 1, 0), 1),
        ("b", "Tides", None, (0, 2, 0), 2),
        ("b", "Tides", "10.5555/t", (9, 0, 0), 2),
        ("c", None, None, (0, 3, 0), 3),
        ("d", None, None, (0, 4, 0), 1),
    ]  # fmt: skip
    assert dict(rows[0].item)["Authors"] == "A Reed (ORCID:0000-0002-1825-0097); B Weir"
    assert (dict(rows[2].item)["Component_Data_Type"], rows[2].attributes) == ("Dataset", (("Data_Type", "Article"),))
    assert "Parent_DOI" in report.header.columns and "Parent_DOI" not in second.header.columns
