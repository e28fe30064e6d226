import datetime as dt

from counterweb.demo.catalog import Catalog
from counterweb.demo.old_service import OldService
from tests.support.report_files import read_all


def test_the_demos_dr_gives_denials_the_databases_data_type(tmp_path):
    """COUNTER's validator calls any other a critical error."""
    catalog, day = Catalog(), dt.date(2024, 1, 1)
    catalog.add_item("a", name="A", data_type="Image", publication_date=day)
    service = OldService(catalog, [day])
    line = '192.0.2.1 - - [01/Jan/2024:10:00:00 +0000] "GET /media/a HTTP/1.1" {} 9 "-" "Firefox"'
    service.count(day, [line.format(200), line.format(403)])
    service.write(tmp_path)
    [(_, rows)] = read_all(tmp_path / "The World DR.tsv")
    types = {metric: dict(row.attributes)["Data_Type"] for row in rows for metric in row.counts}
    assert (types["No_License"], types["Total_Item_Requests"]) == ("Database_Aggregated", "Image")
