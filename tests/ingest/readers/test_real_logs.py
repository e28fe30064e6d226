"""Two public SciELO logs with no catalog. The figures were read off their lines for /scielo.php."""

import json

from ingest.models import Log
from reports.models import Platform


def totals(rows, column):
    return {(row[column], row["Metric_Type"]): int(row["Reporting_Period_Total"]) for row in rows}


def test_scielo(site, shared):
    folder = shared / "real/scielo"
    site.key = "scielo"
    site.run("load", folder)
    summary = json.loads(site.run("ingest", "--json", folder / "brazil.log", folder / "spain.log"))
    assert (summary["lines"], summary["counted"], sum(summary["dropped"].values())) == (264, 19, 245)
    assert summary["warnings"] == []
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


def test_other_ordinary_logs_get_no_warning(site, shared):
    """All in one count. The rule makes a request of each of the EZproxy log's pages."""
    site.run("load", shared / "example")
    toml = f"""id = "{Platform.objects.get().key}"
unknown_items = "create"
url_preset = "dataverse"
{"[[url_rules]]" + (shared / "example/platform.toml").read_text().partition("[[url_rules]]")[2]}
[[url_rules]]
pattern = '^/(?:article|chapter|content/pdf)/(?P<item>[^?]+)'
action = "request"
"""
    site.run("load", site.write("platform.toml", toml))
    logs = ["example/access.log", "example/events.jsonl", "real/dataverse/counter_2025-01-30.log"]
    paths = [*(shared / name for name in logs), *(shared / "real/ezproxy").iterdir()]
    assert json.loads(site.run("ingest", "--json", *paths))["warnings"] == []
    assert all(log.outcome()["counted"] for log in Log.objects.all())
