"""Reports read a few settings as they are written, which must move no published figure unseen."""

from ingest import changes
from ingest.review import undoing
from reports.models import Restatement
from tests.support.site import line

FEBRUARY = ("--effective", "2025-02-01")


def test_ai_figures_stay_until_turning_them_off_is_approved(desk):
    def responses():
        rows = desk.site.report("PR", "--access-method", "Agent", "--metric-type", "AI_Responses_Generated")
        return [row["Reporting_Period_Total"] for row in rows if row["Metric_Type"] == "AI_Responses_Generated"]

    desk.site.ingest({"time": "2025-01-09T10:00:00Z", "action": "ai_response", "chunks": [{"item": "a1"}]})
    with changes.made_by(None):
        desk.site.run("load", desk.site.write("platform.toml", 'id = "test"\nai_metrics = false'))
    assert (bool(desk.review), responses()) == (True, ["1"])
    desk.decide("approve")
    assert responses() == []


def test_published_months_keep_their_types_through_a_change_and_its_undo(site):
    def access_types(*flags):
        shown = ("--release", "5", "--attributes-to-show", "Access_Type", "--metric-type", "Total_Item_Requests")
        rows = site.report("IR", *shown, *flags, end="2025-02")
        return {row["Access_Type"]: (row["Jan-2025"], row["Feb-2025"]) for row in rows}

    site.set_up(items="id,name,data_type,title_id,access_type\na1,Deltas,Article,j1,Free_To_Read")
    site.ingest(line("/pdf/a1"), line("/pdf/a1", "15/Feb/2025:10:00:00"))
    site.publish()
    toml = site.write("platform.toml", 'id = "test"\nhost_types = ["Repository"]')
    site.run(
        "load", toml, site.write("databases.csv", "id,name,data_type\ndb1,First Collection,Database_AI"), *FEBRUARY
    )
    site.publish("2025-02")
    assert access_types() == {"Controlled": ("1", "0"), "Other_Free_To_Read": ("0", "1")}
    assert access_types("--access-type", "Controlled") == {"Controlled": ("1", "0")}
    published = access_types(), site.report("DR", end="2025-02")
    undoing.undo(site.platform, undoing.latest(site.platform).pk, None)
    site.run("review")
    assert (access_types(), site.report("DR", end="2025-02"), Restatement.objects.count()) == (*published, 0)
    assert site.platform.databases.get(key="db1").data_type == "Database_Aggregated"

    site.run("unpublish", "2025-02", "--reason", "It never was a repository.")
    site.publish("2025-02")
    assert access_types() == {"Controlled": ("1", "1")}
