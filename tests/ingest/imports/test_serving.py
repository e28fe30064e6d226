"""What reports give for imported months. January 2025 is counted, with 2 requests for River Studies."""

import pytest

from ingest import months
from ingest.setup.customers import ending
from reports.building import build, parse_request
from reports.core.errors import UserError
from reports.core.periods import parse_month
from reports.formats import preview
from reports.models import Partner
from reports.sushi.listings import report_list
from reports.usage.access import Scope
from tests.support.imports import import_report, served, tsv
from tests.support.press import Written

RIVERS = "River Studies,,Journal,2023,Controlled,Regular,Total_Item_Requests"
MINED = "River Studies,,Journal,2023,Controlled,TDM,Total_Item_Requests"
TIDES = "Tides,2000-0022,Journal,2020,Open,Regular,Total_Item_Requests"
DECEMBER = {"months": "2024-12"}
CHANGE = "2024-12 2025-01"
AI = {"access_method": "Agent", "metric_type": "Total_AI_Requests|Unique_AI_Requests"}


def data(written):
    return [each.data for each in written.report.exceptions]


def test_one_row_spans_the_change(world):
    import_report(world.platform, tsv(f"{RIVERS},7", f"{MINED},100", f"{TIDES},4", **DECEMBER))
    view = served(world.platform, "TR_J1", months=CHANGE)
    [row] = [row for row in view.rows if row["Metric_Type"] == "Total_Item_Requests"]
    assert (row["Proprietary_ID"], row["Dec-2024"], row["Jan-2025"], view.codes) == ("test:j1", "7", "2", [])
    full = served(world.platform, "TR", months=CHANGE, exclude_monthly_details="True")
    assert full.totals("Title") == {"River Studies": 109, "Tides": 4}
    assert served(world.platform, "TR", months=CHANGE, item_id="20000022").totals("Title") == {"Tides": 4}


def test_what_was_not_imported_gets_3031_or_3032(world):
    platform = world.platform
    import_report(platform, tsv(f"{RIVERS},7", **DECEMBER))
    assert served(platform, "TR", release="5", **DECEMBER).codes == [3032]
    assert data(served(platform, "PR", **DECEMBER)) == ["No PR of Release 5.1 was imported for 2024-12"]
    assert served(platform, "TR", months="2024-11 2024-12").codes == [3032]
    for customer in ("south", "group", None):
        waiting = served(platform, "TR_J1", customer, **DECEMBER)
        assert (waiting.codes, waiting.rows) == ([3031], [])
    platform.switch_complete = True
    platform.save()
    assert served(platform, "TR_J1", "south", **DECEMBER).codes == [3032]


def test_no_rows_and_absent_metrics_are_no_usage(world):
    import_report(world.platform, tsv(f"{RIVERS},0,7", months="2024-11 2024-12"))
    assert served(world.platform, "TR", months="2024-11").codes == [3030]
    assert served(world.platform, "TR_J2", **DECEMBER).codes == [3030]
    assert served(world.platform, "TR", **DECEMBER, **AI).codes == [3030]


def test_a_month_that_was_not_ready_is_not_imported_and_a_partial_one_stays_partial(world):
    said = "3040: Partial Data Returned (2024-11: A disk failed); 3031: Usage Not Ready for Requested Dates (2024-12)"
    outcome = import_report(world.platform, tsv(f"{RIVERS},1,7,0", months="2024-10 2024-11 2024-12", Exceptions=said))
    assert outcome.months == [parse_month("2024-10"), parse_month("2024-11")]
    partial = served(world.platform, "TR", months="2024-10 2024-11")
    assert (partial.totals("Title"), partial.codes) == ({"River Studies": 8}, [3040])
    assert data(partial) == ["2024-11: A disk failed"]


def test_a_missing_column_is_never_guessed(world):
    row = "River Studies,Journal,Regular,Total_Item_Requests,7"
    import_report(world.platform, tsv(row, columns="Title,Data_Type,Access_Method", **DECEMBER))
    view = served(world.platform, "TR_J1", months=CHANGE)
    assert view.totals("Title") == {"River Studies": 2}
    assert data(view) == ["2024-12: the imported TR has no column Access_Type"]
    assert served(world.platform, "TR_J1", **DECEMBER).codes == [3040]
    by_year = served(world.platform, "TR", attributes_to_show="YOP", **DECEMBER)
    assert (by_year.totals("YOP"), by_year.codes) == ({"0001": 7}, [3040])
    assert served(world.platform, "TR", yop="2023", **DECEMBER).rows == []
    assert served(world.platform, "TR", access_method="Regular", **DECEMBER).codes == []

    # The view's own import has what the full report lacks, and is no part of that.
    view = tsv("River Studies,Total_Item_Requests,5", report="TR_J1", columns="Title", **DECEMBER)
    import_report(world.platform, view)
    assert served(world.platform, "TR_J1", **DECEMBER).totals("Title") == {"River Studies": 5}
    assert served(world.platform, "TR", **DECEMBER).totals("Title") == {"River Studies": 7}


def test_totals_are_not_passed_off_as_a_components(world):
    rows = (f"Deltas,Article,{metric},7" for metric in ("Total_Item_Requests", "Unique_Item_Requests"))
    import_report(world.platform, tsv(*rows, report="IR", columns="Item,Data_Type", **DECEMBER))
    found = served(world.platform, "IR", include_component_details="True", **DECEMBER)
    assert found.totals("Metric_Type", metric=None) == {"Unique_Item_Requests": 7}
    assert data(found) == ["2024-12: the imported IR has no component details"]


def test_what_filters_left_out_gets_3040(world):
    filters = {"Report_Filters": "Data_Type=Journal; Access_Type=Controlled; Access_Method=Regular"}
    row = "River Studies,Journal,Total_Item_Requests,7"
    import_report(world.platform, tsv(row, columns="Title,Data_Type", **filters, **DECEMBER))
    assert served(world.platform, "TR_J1", **DECEMBER).codes == []
    partial = served(world.platform, "TR_J3", **DECEMBER)
    assert (partial.totals("Access_Type"), partial.codes) == ({"Controlled": 7}, [3040])
    assert data(partial)[0].startswith("2024-12: the imported TR holds only Access_Method=Regular and Access_Type=")


def test_a_report_of_ai_usage_adds_to_the_default_one(world):
    header = {"Metric_Types": "Total_AI_Requests; Unique_AI_Requests", "Report_Filters": "Access_Method=Agent"}
    by_ai = tsv("River Studies,Journal,Total_AI_Requests,3", columns="Title,Data_Type", **header, **DECEMBER)
    import_report(world.platform, by_ai)
    import_report(world.platform, tsv(f"{RIVERS},7", **DECEMBER))
    both = {"access_method": "Regular|TDM|Agent", "metric_type": "Total_Item_Requests|Total_AI_Requests"}
    found = served(world.platform, "TR", attributes_to_show="Access_Method", **both, **DECEMBER)
    assert found.totals("Access_Method", "Metric_Type", metric=None) == {
        ("Regular", "Total_Item_Requests"): 7,
        ("Agent", "Total_AI_Requests"): 3,
    }
    assert found.codes == []


def test_the_list_of_reports_has_each_ones_own_months(world):
    import_report(world.platform, tsv(f"{RIVERS},7", **DECEMBER))

    def first(institution):
        listed = report_list(Scope(world.platform, institution), "5.1", month_details=True)
        assert all(min(each["Month_Details"]) == each["First_Month_Available"] for each in listed)
        return {each["Report_ID"]: each["First_Month_Available"] for each in listed}

    assert [first(world.north)[name] for name in ("TR", "TR_J1", "PR")] == ["2024-12", "2024-12", "2025-01"]
    assert first(world.south)["TR"] == "2025-01"


def test_an_import_for_a_published_month_is_kept_for_compare_alone(world):
    outcome = import_report(world.platform, tsv(f"{RIVERS},7", months="2025-01"))
    assert "kept for compare alone" in outcome.notes[-1]
    assert served(world.platform, "TR", months="2025-01").totals("Title") == {"River Studies": 2}
    assert not world.month.restatements.exists()


def test_an_imported_month_can_be_taken_back_and_published_again(world):
    platform, december = world.platform, parse_month("2024-12")
    import_report(platform, tsv(f"{RIVERS},7", **DECEMBER))
    [month] = months.unpublish(platform, december, december, "It is another platform's.")
    assert served(platform, "TR", **DECEMBER).codes == [3031]
    assert list(month.restatements.get().institutions.all()) == [world.north]
    months.publish(platform, december, december)
    assert served(platform, "TR", **DECEMBER).totals("Title") == {"River Studies": 7}


def test_a_month_with_imports_waits_to_be_published_by_hand(site):
    site.set_up()
    customer = site.platform.provider.institutions.first().customer_id
    row = "Old title,,Journal,2023,Controlled,Regular,Total_Item_Requests,7,9"
    import_report(site.platform, tsv(row, months="2024-12 2025-01", customer=customer))
    request = {"action": "request", "item": "a1", "customer_id": customer, "user_id": "ann"}
    site.ingest(*({"time": f"2025-01-{day:02}T10:00:00Z", **request} for day in range(1, 32)))

    def total(**options):
        return sum(served(site.platform, "TR", customer, CHANGE, **options).totals("Title").values())

    assert (total(), total(preview=True)) == (7 + 9, 7 + 31)
    site.run("publish", "2024-12", "2025-01")
    assert "Skipped 2024-12: nothing was counted" in site.messages
    assert total() == 7 + 31
    [told] = site.platform.months.last().restatements.all()
    assert [each.customer_id for each in told.institutions.all()] == [customer]


def test_a_merged_institutions_imports_reach_its_successor_and_are_never_added(world):
    import_report(world.platform, tsv(f"{RIVERS},1,2", months="2024-11 2024-12", customer="south"))
    import_report(world.platform, tsv(f"{RIVERS},7", **DECEMBER))
    assert "It has usage" in ending.why_it_stays(world.south)
    world.south.merged_into = world.north
    world.south.save()
    both = served(world.platform, "TR", months="2024-11 2024-12")
    assert [(row["Nov-2024"], row["Dec-2024"]) for row in both.rows] == [("1", "7")]
    assert data(both)[0].startswith("2024-12: the imported usage of an institution that was merged")


@pytest.fixture
def syndicated(world):
    columns = "Item,Proprietary_ID,Parent_Title,Parent_Data_Type,Data_Type,Access_Method"
    rows = (
        "Deltas,ai:a1,River Studies,Journal,Article,Agent,Total_AI_Requests,7,1",
        "Deltas,ai:a1,River Studies,Journal,Article,Regular,Total_Item_Requests,30,0",
        "Not ours,ai:a1x,,,Article,Regular,Total_Item_Requests,5,0",
    )
    content = tsv(*rows, report="IR", columns=columns, months="2025-01 2025-02", customer="0000000000000000")
    import_report(world.platform, content, syndicated="Answer Engine")


def test_other_platforms_usage_is_in_rows_of_its_own_and_only_where_asked_for(world, syndicated):
    platform, january = world.platform, {"months": "2025-01"}
    assert served(platform, "IR", None, **january).totals("Platform") == {"Test Platform": 2}
    assert served(platform, "IR", None, include_syndicated="True", **january).totals("Item", "Platform") == {
        ("Deltas", "Test Platform"): 2,
        ("Deltas", "SYNDICATED:Answer Engine"): 30,
        ("Not ours", "SYNDICATED:Answer Engine"): 5,
    }
    by_ai = served(platform, "IR", None, include_syndicated="True", **january, **AI)
    assert by_ai.totals("Proprietary_ID", "Platform", metric="Total_AI_Requests") == {
        ("a1", "SYNDICATED:Answer Engine"): 7
    }
    view = served(platform, "IR_A1", None, include_syndicated="True", **january)
    assert (view.totals("Platform"), view.codes) == ({"Test Platform": 2}, [3050])
    assert served(platform, "IR", "north", include_syndicated="True", **january).totals("Item") == {"Deltas": 2}
    assert [str(month) for month in platform.months.all()] == ["2025-01"]


def test_a_month_or_report_that_another_platform_did_not_send_is_no_silent_zero(world, syndicated):
    def said(report_id, first, last, institution=None):
        asked = {"begin_date": first, "end_date": last, "include_syndicated": "True"}
        report = build(parse_request(world.platform, report_id, asked, institution=institution))
        return [each.data for each in report.exceptions if each.code == 3040]

    for month in ("2025-02", "2025-03"):
        world.use(month, total_item_requests=1)
    assert said("IR", "2025-01", "2025-02") == []
    assert said("IR", "2025-01", "2025-04") == ["2025-03: on Answer Engine, no IR of Release 5.1 was imported"]
    assert said("TR", "2025-01", "2025-01") == ["2025-01: on Answer Engine, no TR of Release 5.1 was imported"]
    assert said("IR", "2025-03", "2025-03") == said("IR", "2025-01", "2025-03", world.north) == []


def test_another_platforms_id_for_the_publisher_is_refused_with_the_way_out(world):
    content = tsv(f"{RIVERS},7", customer="publisher77")
    with pytest.raises(UserError, match="name The World's customer id, 0000000000000000"):
        import_report(world.platform, content, syndicated="Stacks")
    import_report(world.platform, content, syndicated="Stacks", customer_id="0000000000000000")
    assert served(world.platform, "TR", None, include_syndicated="True").totals("Platform") == {"SYNDICATED:Stacks": 7}


def test_a_partner_gets_only_its_own_imported_rows(world):
    everyone = {"customer": "0000000000000000", **DECEMBER}
    import_report(world.platform, tsv(f"{RIVERS},7", f"{TIDES},4", **everyone))
    import_report(
        world.platform, tsv("P,Journal,Total_Item_Requests,11", report="PR", columns="Platform,Data_Type", **everyone)
    )
    partner = Partner.objects.create(platform=world.platform, key="rivers", name="River Society", titles=["j1"])
    months = {"begin_date": "2024-12", "end_date": "2024-12"}

    def theirs(report_id, **parameters):
        return Written(build(parse_request(world.platform, report_id, months | parameters, partner=partner)))

    assert theirs("TR").totals("Title") == {"River Studies": 7}
    assert theirs("TR", item_id="2000-0022").rows == []
    assert (theirs("PR").rows, theirs("PR").codes) == ([], [3040])
    [exception] = build(parse_request(world.platform, "PR_P1", months, partner=partner)).exceptions
    assert "2024-12: the imported PR names no titles" in str(exception)


def test_a_sample_has_whole_rows_of_the_catalog_and_of_reports_alone(world, monkeypatch):
    monkeypatch.setattr("reports.formats.tabular.PREVIEW_ROWS", 1)
    import_report(world.platform, tsv(f"{RIVERS},7", f"{MINED},1", f"{TIDES},4", **DECEMBER))
    asked = {"begin_date": "2024-12", "end_date": "2025-01", "metric_type": "Total_Item_Requests"}
    shown = preview(parse_request(world.platform, "TR", asked, institution=world.north))
    assert (shown.row_count, [(row[0], row[-3]) for row in shown.rows]) == (None, [("River Studies", 10), ("Tides", 4)])
