"""From files as publishers have them to figures."""

import gzip
import json
import re

import pytest
from django.core.management import CommandError

from benchmarks import formats
from ingest.models import Log
from tests.ingest.readers.reading import read
from tests.ingest.readers.test_other_web_logs import CLOUDFRONT, cloudfront, ojs
from tests.support.site import BROWSER, line

VISITS = [
    line("/abs/10.5555%2Fa1"),
    line("/pdf/a1?download=1", "15/Jan/2025:10:01:00"),
    line("/pdf/a1?download=1", "15/Jan/2025:10:01:20"),  # A double click
    line("/pdf/a1", "15/Jan/2025:10:05:00", agent=BROWSER.replace("128", "129")),  # Another reader
    line("/pdf/a2", "15/Jan/2025:05:10:00", "2001:db8::7", zone="-0500"),
    line("/pdf/a2", "15/Jan/2025:11:00:00", agent="Teleport Pro/1.29"),
    line("/style.css"),
]
FAILURES = [line("/pdf/a2", "15/Jan/2025:12:00:00", status=404), line("/pdf/a2", "15/Jan/2025:13:00:00", method="HEAD")]


def test_one_set_of_visits_gives_the_same_report_in_every_format(site):
    """Each format has a journal of its own, so that one count serves them all."""
    names = list(formats.FORMATS)
    titles = ["id,name,data_type", *(f"j{number},{name},Journal" for number, name in enumerate(names))]
    items = [f"a{a}-{n},A,Article,j{n},10.5555/a{a}-{n}" for n in range(len(names)) for a in (1, 2)]
    site.set_up(titles="\n".join(titles), items="\n".join(["id,name,data_type,title_id,doi", *items]))
    detected = []
    for number, name in enumerate(names):
        lines = VISITS + ([] if name in formats.ONLY_SUCCESSES else FAILURES)
        lacks = formats.FORMATS[name].lacks
        if "method" in lacks:
            lines = [each for each in lines if "HEAD" not in each]
        if "user_agent" in lacks:  # It takes a robot for a reader, and tells readers apart only by their IP address.
            lines = [each.replace("192.0.2.5", "192.0.2.6") if "Firefox/129" in each else each for each in lines]
            lines = [each for each in lines if "Teleport" not in each]
        combined = site.write("access.log", re.sub(r"(a[12])\b", rf"\1-{number}", "\n".join(lines)))
        if log_format := formats.rewrite(combined, name, combined.with_name(name)):
            site.run("ingest", "--log-format", log_format, combined.with_name(name))
        else:
            detected.append(combined.with_name(name))
    site.run("ingest", *detected)
    site.publish()

    expected = {
        "0000000000000000": {"Total_Item_Investigations": 4, "Total_Item_Requests": 3, "Unique_Item_Investigations": 3},
        "north": {"Total_Item_Investigations": 3, "Total_Item_Requests": 2, "Unique_Item_Investigations": 2},
    }
    for customer, totals in expected.items():
        rows = {(row["Title"], row["Metric_Type"]): row for row in site.report("TR", "--customer-id", customer)}
        for name in names:
            assert {metric: int(rows[name, metric]["Reporting_Period_Total"]) for metric in totals} == totals, name


DEPOSIT = """<?xml version="1.0" encoding="UTF-8"?>
<doi_batch xmlns="http://www.crossref.org/schema/5.3.1" version="5.3.1"><body><journal>
<journal_metadata><full_title>River Studies</full_title>
<issn media_type="electronic">2000-0022</issn></journal_metadata>
<journal_article><titles><title>Deltas</title></titles><publication_date><year>2024</year></publication_date>
<doi_data><doi>10.5555/rs.17</doi><resource>https://a.example/index.php/rivers/article/view/17</resource></doi_data>
</journal_article></journal></body></doi_batch>"""


def test_a_tr_j1_from_an_ojs_log_and_a_crossref_file(site):
    institutions = "customer_id,name,identifiers\nnorth,North University,3"
    site.set_up(rules="", databases=None, titles=None, items=None, institutions=institutions)
    site.run("load", site.write("crossref.xml", DEPOSIT))
    download = {"canonicalUrl": "https://a.example/index.php/rivers/article/download/17/4/90", "institutionIds": [3]}
    summary = site.ingest(
        ojs(256, None, canonicalUrl="https://a.example/index.php/rivers/index"),
        ojs(1048585, institutionIds=[3]),
        ojs(515, **download),
        ojs(515, **download, time="2025-01-15 11:05:00"),
        ojs(515, **{**download, "institutionIds": []}, ip="cd34" * 16),
    )
    assert summary == {"lines": 5, "counted": 4, "dropped": {"no_rule": 1}}
    site.publish()
    rows = site.report("TR_J1", "--customer-id", "north")
    assert [(row["Title"], row["Metric_Type"], row["Reporting_Period_Total"]) for row in rows] == [
        ("River Studies", "Total_Item_Requests", "2"),
        ("River Studies", "Unique_Item_Requests", "1"),
    ]


@pytest.mark.parametrize(
    ("name", "log_format", "problems"),
    [
        ("scielo/brazil.log", "combined", ["bad_time"]),  # Its year is 20231.
        ("scielo/spain.log", "combined", []),
        ("ezproxy/springer-2013-03-12.log.gz", "combined", []),
        ("dataverse/counter_2025-01-30.log", "mdc", ["header", "malformed"]),  # Its last line is cut short.
    ],
)
def test_a_real_log_is_read_with_no_format_given(shared, name, log_format, problems):
    content = (shared / "real" / name).read_bytes()
    rows = read(content)
    assert len(rows) == len((gzip.decompress(content) if name.endswith(".gz") else content).splitlines())
    assert set(rows.formats) == {log_format}
    assert list(filter(None, rows.problems)) == problems


def test_a_dataverse_log_counts_with_no_catalog_and_no_rules(site, shared):
    site.set_up('unknown_items = "create"', rules="", databases=None, titles=None, items=None)
    path = shared / "real/dataverse/counter_2025-01-30.log"
    summary = json.loads(site.run("ingest", "--json", path))
    assert summary["counted"] + sum(summary["dropped"].values()) == summary["lines"] == 376
    assert set(summary["dropped"]) <= {"header", "malformed", "robot", "ai_crawler", "bulk_tool", "double_click"}
    assert site.usage()["Total_Item_Investigations"] == summary["counted"] > 0
    named = {row[6]: row[10].split() for row in (text.split("\t") for text in path.read_text().splitlines())}
    for item in site.platform.items.all():
        assert (item.data_type, item.name.split()) == ("Dataset", named[f"doi:{item.doi}"])


def test_of_three_files_with_the_middle_one_corrupt_two_count(site):
    """The last is also in another format than the first, from the same source."""
    site.set_up()
    first = site.write("1.log", "\n".join([line("/pdf/a1")[60:], line("/pdf/a1"), line('/pdf/"a2')]))
    middle = site.write("2.log.gz", gzip.compress(line("/pdf/a2").encode())[:-10])
    visits = [cloudfront("/pdf/c1", BROWSER.replace(" ", "%20")), cloudfront("/pdf/c2", "Teleport%20Pro/1.29")]
    last = site.write("3.log", "\n".join([CLOUDFRONT, *visits]))
    with pytest.raises(CommandError, match=r"^[^\n]*2\.log\.gz is corrupt or cut short[^\n]*$"):
        site.run("ingest", first, middle, last)
    assert [log.outcome() for log in Log.objects.order_by("pk")] == [
        {"counted": 1, "malformed": 2},
        {},
        {"counted": 1, "header": 1, "robot": 1},
    ]
    assert site.usage()["Total_Item_Requests"] == 2
