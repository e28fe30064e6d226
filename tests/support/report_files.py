"""Small COUNTER reports, as another service would write them, for January to March 2024."""

import json

from ingest.imports.reading import read_reports

HEADINGS = "Title|Publisher|Platform|Online_ISSN|Data_Type|Access_Type|Metric_Type|Reporting_Period_Total"
MONTHS = "Jan-2024|Feb-2024|Mar-2024"
TIDES = "Tides|Harbour|Old|2049-3630|Journal|Controlled"
ROWS = (f"{TIDES}|Total_Item_Requests|1207|1200|0|7", f"{TIDES}|Unique_Item_Requests|8|3|0|5")
FIGURES = {("Tides", "Total_Item_Requests"): (1200, 0, 7), ("Tides", "Unique_Item_Requests"): (3, 0, 5)}


def cells(rows=ROWS, headings=f"{HEADINGS}|{MONTHS}", **changed):
    header = {
        "Report_Name": "", "Report_ID": "TR", "Release": "5.1", "Institution_Name": "North University",
        "Institution_ID": "old:north", "Metric_Types": "", "Report_Filters": "", "Report_Attributes": "",
        "Exceptions": "", "Reporting_Period": "Begin_Date=2024-01-01; End_Date=2024-03-31",
        "Created": "2024-04-05T10:00:00Z", "Created_By": "Old Service",
    }  # fmt: skip
    return [*map(list, (header | changed).items()), [], *(row.split("|") for row in (headings, *rows))]


def tsv(*args, **changed):
    """Its column headings are in row 14."""
    return "".join("\t".join(row) + "\n" for row in cells(*args, **changed))


def item51(title="Tides", performance=None, **attributes):
    performance = performance or {
        "Total_Item_Requests": {"2024-01": 1200, "2024-03": 7},
        "Unique_Item_Requests": {"2024-01": 3, "2024-03": 5},
    }
    group = {"Data_Type": "Journal", "Access_Type": "Controlled", **attributes, "Performance": performance}
    about = {"Title": title, "Publisher": "Harbour", "Platform": "Old", "Item_ID": {"Online_ISSN": "2049-3630"}}
    return {**about, "Attribute_Performance": [group]}


def json51(items=None, **changed):
    header = {
        "Release": "5.1", "Report_ID": "TR", "Institution_Name": "North University",
        "Institution_ID": {"Proprietary": ["old:north"]}, "Created": "2024-04-05T10:00:00Z",
        "Created_By": "Old Service", "Report_Filters": {"Begin_Date": "2024-01-01", "End_Date": "2024-03-31"},
    }  # fmt: skip
    return {"Report_Header": header | changed, "Report_Items": [item51()] if items is None else items}


def period5(begin, end, *counts):
    instances = [{"Metric_Type": "Total_Item_Requests", "Count": count} for count in counts]
    return {"Period": {"Begin_Date": begin, "End_Date": end}, "Instance": instances}


def json5(*performance, **changed):
    filters = [{"Name": "Begin_Date", "Value": "2024-01"}, {"Name": "End_Date", "Value": "2024-03"}]
    item = {"Title": "Tides", "Platform": "Old", "Performance": list(performance)}
    return json51([item], **{"Release": "5", "Customer_ID": "north", "Report_Filters": filters} | changed)


def write(path, content):
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read_all(path):
    """Each report with its rows."""
    with read_reports(path, path.name) as reports:
        return [(report, list(report.rows())) for report in reports]


def figures(rows, by="Title"):
    found = {}
    for row in rows:
        for metric, counts in row.counts.items():
            earlier = found.get(key := (dict(row.item).get(by, ""), metric), (0,) * len(counts))
            found[key] = tuple(map(sum, zip(earlier, counts, strict=True)))
    return found
