"""Logs and catalogs of known systems that are easily miscounted, each loaded and counted by the plain commands."""

import json

import pytest

from ingest.models import Finding
from tests.ingest.counting.scenes import items, requests
from tests.ingest.setup.test_manual import DOCS
from tests.support.site import BROWSER, line

# The World's usage, and a part of each warning.
CASES = {
    "mdc-tabs": (requests(3), []),
    "mdc-metadata": (items(3, 0, 1, 0), []),
    "ojs-institutions": (requests(1), []),
    "ojs-two-sites": (requests(1), ["OJS's ids belong to one platform"]),
    "ojs-figures": (items(2, 1, 1, 1), ["cannot tell the full text from its figures"]),
    "ojs-redirects": (items(1, 0, 1, 0, Searches_Platform=2), []),
    "ops-versions": (requests(2), ["named no institution"]),
    "omp-chapter": ({}, ["named no institution", "Add the new name to the chapter's aliases"]),
    "dataverse-signed": (requests(1), []),
    "dataverse-api-search": ({"Searches_Federated": 2}, []),
    "eprints-paging": ({"Searches_Platform": 1}, []),
    "janeway-pubid": (requests(1), []),
    "kbart-wall": (requests(2), []),
}


@pytest.mark.parametrize("name", CASES)
def test_a_case(site, shared, name):
    folder, (figures, warnings) = shared / "cases" / name, CASES[name]
    site.key = "pp" if name == "mdc-tabs" else "ex"
    site.run("load", folder)
    loading = site.messages
    summary = json.loads(site.run("ingest", "--json", *folder.glob("*.log")))
    assert site.usage() == figures
    assert len(summary["warnings"]) == len(warnings) and all(each in " ".join(summary["warnings"]) for each in warnings)
    match name:
        case "mdc-tabs":
            assert {(each.name, *each.authors) for each in site.platform.items.all()} == {
                ("River Levels", "Lee, Ann"),
                ("River Levels", "Lee Ann"),
            }
        case "ojs-institutions":
            assert (site.usage("12"), site.usage("3")) == (requests(1), {})
        case "ojs-two-sites":
            assert "'3' fits several institutions (alpha, beta)" in loading
            assert (site.usage("alpha"), site.usage("beta")) == ({}, {})
        case "ojs-redirects":
            assert "cannot tell a paywall's redirect" in loading
        case "ops-versions":
            assert site.platform.items.get(key="10.5555/p17.2").version_of.key == "10.5555/p17.1"
            assert site.usage(country="XK") == {}
        case "dataverse-api-search":
            site.publish("2025-03")
            rows = site.report("DR", begin="2025-03")
            assert [(row["Database"], row["Metric_Type"]) for row in rows] == [("All", "Searches_Federated")]
        case "janeway-pubid":
            assert set(Finding.objects.filter(kind="unknown_item").values_list("name", flat=True)) == {
                "tides.204",
                "repository/9",
            }
            site.load(
                items="id,name,data_type,aliases\n17,Spring tides,Article,tides.204\np9,Early,Article,repository/9"
            )
            assert site.usage() == items(4, 2, 2, 2)
        case "kbart-wall":
            assert site.usage(item__key="w1", access_type="Free_To_Read") == requests(1)
            assert site.usage(item__key="f1", access_type="Controlled") == requests(1)


def ojs_log(site, *events):
    common = {"time": "2025-01-15 10:00:00", "userAgent": BROWSER, "assocType": 515, "submissionId": "a1"}
    lines = [json.dumps({**common, "ip": f"hash{number}", **each}) for number, each in enumerate(events)]
    return json.loads(site.run("ingest", "--platform", site.key, "--json", site.write("usage.log", "\n".join(lines))))


def test_ojs_ids_belong_to_one_platform(site):
    table = "customer_id,name,identifiers\na,A,one:3\nb,B,two:3|4\n5,C,\n6,D,9\ne,E,7"
    events = [{"institutionIds": ids} for ids in ([3], [4], [5, 3], [6], [7])]
    site.set_up(key="one", institutions=table)
    assert "Warning" not in site.messages and ojs_log(site, *events)["warnings"] == []
    assert [site.usage(key) for key in "ab56e"] == [requests(2), requests(1), requests(1), {}, requests(1)]
    assert list(Finding.objects.filter(kind="unknown_customer").values_list("name", flat=True)) == ["one:6"]

    site.set_up(key="two", institutions=table)
    assert "another of your OJS platforms" in ojs_log(site, *events)["warnings"][0]
    assert [site.usage(key) for key in "ab"] == [{}, requests(2)]
    site.load(institutions="customer_id,name,identifiers\nf,F,6")
    assert site.usage("f") == requests(1)


def test_ojs_jats_is_full_text_and_a_renewed_chapter_has_a_hint(site, site_pages):
    ojs_log(site, {"assocType": 262}, {"assocType": 531}, {"submissionId": 17, "chapterId": 9})
    assert site.usage() == items(2, 1, 2, 1)
    assert "OMP gives a chapter a new id" in site_pages.get("findings").text


def test_make_data_count_lines(site):
    def row(number, url, title="T", publisher="grid\ttbd", size="5"):
        return (
            f"2025-01-15T10:00:00+0000\t192.0.2.{number}\t-\t-\t:guest\t{url}\tdoi:10.5555/D{number}\ts3://b:1\t{size}\t"
            f"{BROWSER}\t{title}\t{publisher}\tLee\t2024-05-17T15:18:56Z\t1\t-\t{url}\t2024"
        )

    download = "/api/access/datafile/7"
    site.set_up('unknown_items = "create"', rules="", items=None)
    summary = site.ingest(
        row(1, download, "A\t\tB\tC", "Dryad\tgrid.1"),
        row(2, f"{download}/auxiliary/map/1"),
        *(row(3, f"{download}{rest}") for rest in ("/citation/ris", "/auxiliary", "?imageThumb=64", "/metadata")),
        row(3, "/api/files/7"),
        row(4, download)[:150] + row(5, download),
        row(6, download, size="name\t5"),
    )
    assert (summary["dropped"], site.usage()) == ({"malformed": 2}, items(7, 2, 3, 2))
    assert site.platform.items.get(doi="10.5555/D1").name == "A B C"


def test_the_first_report_counts_no_images(site):
    example = DOCS.parents[1] / "examples/first-report"
    site.key = "example"
    site.run("load", example)
    urls = (
        "/article/101/html/",
        "/article/101/html/fig1.png",
        "/article/101/html/a.css",
        "/article/102/pdf?download=1",
    )
    assert site.ingest(*map(line, urls))["dropped"] == {"no_rule": 2}
    assert site.usage() == requests(2)


def test_make_data_count_lines_under_the_dataverse_preset(site, shared):
    site.set_up('unknown_items = "create"\nurl_preset = "dataverse"', rules="", items=None)
    lines = (shared / "cases/mdc-metadata/counter.log").read_text().splitlines()
    site.ingest(*lines, lines[1].replace("files/7/metadata", "access/datafiles"))
    assert site.usage() == items(4, 1, 1, 1)
