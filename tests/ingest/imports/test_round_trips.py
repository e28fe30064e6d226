"""What goes in comes back: COUNTER's samples, and our own reports of a counted platform."""

import json
from collections import Counter

import pytest

from ingest.imports import storing
from reports.building import build, offered, parse_request
from reports.counter import columns as col
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID
from reports.models import Provider
from tests.support.imports import import_report, served, store
from tests.support.press import TABLES, Written, filled_press, json_figures, press, read_table, table_figures, tsv_cells
from tests.support.site import Site

__all__ = ["filled_press", "press"]


def _asked(header):
    """The parameters that give a report with this tabular header."""
    parts = ("Reporting_Period", *(() if "_" in header["Report_ID"] else ("Report_Attributes",)))
    pairs = (pair.split("=") for name in parts for pair in header[name].split("; ") if pair)
    return {name.lower(): value for name, value in pairs}


@pytest.mark.parametrize("suffix", ["tsv", "json"])
@pytest.mark.parametrize("folder", ["r51", "r5"])
def test_counters_samples_come_back_into_an_empty_catalog(db, shared, folder, suffix):
    provider = Provider.objects.create(name="Test Press")
    platform = provider.platforms.create(key="test", name="Test Platform")
    tables = sorted((shared / "counter" / folder).glob("*.tsv"))
    assert len(tables) == 16
    # A customer for each, so that no Standard View can come from another sample.
    for table in tables:
        provider.institutions.create(customer_id=table.stem, name=table.stem)
        store(platform, table.with_suffix(f".{suffix}").read_bytes(), customer_id=table.stem)
    storing.finish(platform)
    for table in tables:
        cells = tsv_cells(table.read_bytes())
        header, _, rows = read_table(cells)
        customer = provider.institutions.get(customer_id=table.stem)
        request = parse_request(
            platform, header["Report_ID"], _asked(header), release=header["Release"], institution=customer
        )
        written = Written(build(request))
        assert written.codes == [], table.name
        if suffix == "json":
            assert json_figures(written.json) == json_figures(json.loads(table.with_suffix(".json").read_bytes()))
        else:
            assert table_figures(tsv_cells(written.bytes("tsv"))) == table_figures(cells), table.name
            assert _described(written.rows) == _described(rows), table.name


def _described(rows):
    found = Counter()
    for row in rows:
        cells = [(name, text) for name, text in row.items() if name in col.ORDER and name != "Platform" and text]
        found[*cells, row["Metric_Type"]] += int(row["Reporting_Period_Total"])
    return +found


def _everything(definition):
    """As a harvest asks."""
    attributes = col.without(definition.attributes, *col.INSTITUTION)
    parents = {"include_parent_details": "True"} if "Include_Parent_Details" in definition.switches else {}
    metrics = {name.lower(): definition.filters[name] for name in ("Metric_Type", "Access_Method")}
    return {"attributes_to_show": attributes, **parents, **metrics}


def _second_platform(press, tmp_path, tables):
    """Another provider's, with the same names. Its platform id is the only difference."""
    provider = Provider.objects.create(name="Copy Press")
    provider.platforms.create(key="copy", name=press.platform.name, host_types=press.platform.host_types)
    copy = Site(tmp_path)
    for name in tables:
        path = tmp_path / f"{name}.csv"
        path.write_text(TABLES[name])
        copy.run("load", "--platform", "copy", path)
    return provider.platforms.get()


def _same(written):
    text = json.dumps([written.codes, written.headings, written.rows])
    return json.loads(text.replace("copy:", "test:").replace("Copy Press", "Test Press"))


QUESTIONS = [
    ("TR", {"attributes_to_show": "YOP", "access_type": "Controlled", "yop": "2019-2022", "data_type": "Book|Journal"}),
    ("TR", {"item_id": "2000-0022", "exclude_monthly_details": "True"}),
    ("TR", {"attributes_to_show": "Institution_Name|Customer_ID"}),
    ("IR", {"item_id": "10.5555/a1", "access_method": "TDM"}),
    ("IR", {"author": "Ada Li", "item_contributor": "Ada Li"}),
    ("DR", {"database": "First Collection"}),
    ("PR", {"attributed": "No", "country_code": "US"}),
]


@pytest.mark.parametrize(
    ("number", "format", "tables"),
    [
        ("5.1", "json", TABLES),
        ("5", "tsv", ["institutions"]),
        ("5.1", "tsv", ["institutions"]),
        ("5", "json", TABLES),
    ],
)
def test_our_reports_are_the_same_from_a_platform_that_imported_them(press, tmp_path, number, format, tables):
    """With the whole catalog, and with none."""
    copy, release = _second_platform(press, tmp_path, tables), RELEASES[number]
    customers = {each.customer_id: each for each in copy.provider.institutions.all()} | {None: None}
    for customer in customers:
        for master in ("PR", "DR", "TR", "IR"):
            definition = offered(release.reports[master], press.platform, institution=customers[customer])
            written = press.get(master, customer, release=number, **_everything(definition))
            assert store(copy, written.bytes(format)).customers == [customers[customer]]
    storing.finish(copy)
    full = [(master, _everything(release.reports[master])) for master in ("PR", "DR", "TR", "IR")]
    plain = [(report_id, {}) for report_id in release.reports]
    for customer, questions in (("north", [*plain, *QUESTIONS]), ("group", QUESTIONS[:3]), (None, [*full, *QUESTIONS])):
        for report_id, parameters in questions:
            counted = press.get(report_id, customer, release=number, provider=True, **parameters)
            imported = served(copy, report_id, customer, "2025-01 2025-03", release=number, **parameters)
            assert _same(imported) == _same(counted), (customer, report_id, parameters)


def test_components_and_reports_by_institution_come_back(press, tmp_path):
    copy = _second_platform(press, tmp_path, ["institutions"])
    by_member = {"attributes_to_show": "Institution_Name|Customer_ID|Access_Method"}
    components = {"include_component_details": "True", "attributes_to_show": "Access_Method"}
    import_report(copy, press.get("TR", "group", **by_member).bytes("json"))
    import_report(copy, press.get("PR", None, provider=True, **by_member).bytes("tsv"), customer_id=WORLD_ID)
    import_report(copy, press.get("IR", "north", **components).bytes("json"))

    for report_id, customer, parameters in (
        ("TR", "group", by_member),
        ("PR", None, by_member),
        ("TR", "north", {}),
        ("IR", "north", components),
        ("IR", "north", {}),
    ):
        imported = served(copy, report_id, customer, "2025-01 2025-03", **parameters)
        assert _same(imported) == _same(press.get(report_id, customer, provider=True, **parameters))
    # Their unique metrics are no sum of their members'.
    assert [served(copy, *each, "2025-01").codes for each in (("TR", "group"), ("PR", None))] == [[3031], [3031]]
