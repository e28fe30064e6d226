import io
import json
import re
import zipfile

from reports import formats
from reports.building import build, estimate
from reports.building.report import QUICK_ROWS
from tests.support.press import Press
from tests.support.site import line

ITEMS = 60_000


def test_one_request_each_for_60_000_items(db, tmp_path, django_assert_max_num_queries):
    items = "".join(f"\ni{n},Article {n},Article,j1" for n in range(ITEMS))
    press = Press(tmp_path).set_up(items=f"id,name,data_type,title_id{items}")
    press.ingest(*(line(f"/pdf/i{n}") for n in range(ITEMS)))
    press.publish()
    options = {"end_date": "2025-01", "metric_type": "Total_Item_Requests"}
    assert press.get("PR", **options).totals("Data_Type") == {"Journal": ITEMS}

    request = press.request("IR", **options)
    assert estimate(request) > QUICK_ROWS > estimate(press.request("PR"))
    report = build(request)
    with django_assert_max_num_queries(0):
        files = {format: b"".join(formats.stream(report, format)) for format in formats.CONTENT_TYPES}
    expected = {f"test:i{n}": 1 for n in range(ITEMS)}
    rows = [row.split("\t") for row in files["tsv"].decode().splitlines()[15:]]
    assert (len(rows), {row[5]: int(row[-1]) for row in rows}) == (ITEMS, expected)
    [parent] = json.loads(files["json"])["Report_Items"]
    assert {
        item["Item_ID"]["Proprietary"]: item["Attribute_Performance"][0]["Performance"]["Total_Item_Requests"][
            "2025-01"
        ]
        for item in parent["Items"]
    } == expected
    # openpyxl would take ten times as long to read it.
    sheet = zipfile.ZipFile(io.BytesIO(files["xlsx"])).read("xl/worksheets/sheet1.xml").decode()
    assert {id: int(count) for id, count in re.findall(r"<t>(test:i\d+)</t>.*?<v>(\d+)</v>", sheet)} == expected

    preview = formats.preview(request, 5)
    assert (preview.row_count, [row[-1] for row in preview.rows]) == (None, [1] * 5)
    assert [row[-1] for row in formats.preview(press.request("TR", **options), 5).rows] == [ITEMS]
