"""Two public SciELO logs with no catalog. The figures were read off their lines for /scielo.php."""

import json


def totals(rows, column):
    return {(row[column], row["Metric_Type"]): int(row["Reporting_Period_Total"]) for row in rows}


def test_scielo(site, shared):
    folder = shared / "real/scielo"
    site.key = "scielo"
    site.run("load", folder)
    summary = json.loads(site.run("ingest", "--json", folder / "brazil.log", folder / "spain.log"))
    assert (summary["lines"], summary["counted"], sum(summary["dropped"].values())) == (264, 19, 245)
    site.publish("2021-05")
    site.publish("2024-02")

    # Brazil has nine such lines. One is a HEAD, one a 404 and one LOCKSS. Six are readers of six articles.
    assert set(totals(site.report("PR", begin="2021-05"), "Data_Type").values()) == {6}

    # Spain has fourteen. One is Facebook's crawler, one an abstract, and twelve are full texts.
    assert totals(site.report("PR", begin="2024-02"), "Data_Type") == {
        ("Journal", "Total_Item_Investigations"): 13,
        ("Journal", "Unique_Item_Investigations"): 13,
        ("Journal", "Total_Item_Requests"): 12,
        ("Journal", "Unique_Item_Requests"): 12,
    }
    journals = totals(site.report("TR_J3", begin="2024-02"), "Proprietary_ID")
    assert journals["scielo:1134-8046", "Total_Item_Requests"] == 2
    assert journals["scielo:1137-6627", "Total_Item_Requests"] == 1
    assert journals["scielo:0213-9111", "Total_Item_Investigations"] == 2
    assert journals["scielo:0213-9111", "Total_Item_Requests"] == 1
