"""Reports read a few settings as they are written, which must move no published figure unseen."""

from ingest import changes
from reports.models import Restatement
from tests.support.site import RULES, line


def configure(site, setting):
    site.run("load", site.write("platform.toml", f'id = "test"\nname = "Test Platform"\n{setting}\n{RULES}'))


def test_ai_figures_stay_until_turning_them_off_is_approved(desk):
    def responses():
        rows = desk.site.report("PR", "--access-method", "Agent", "--metric-type", "AI_Responses_Generated")
        return [row["Reporting_Period_Total"] for row in rows if row["Metric_Type"] == "AI_Responses_Generated"]

    desk.site.ingest({"time": "2025-01-09T10:00:00Z", "action": "ai_response", "chunks": [{"item": "a1"}]})
    with changes.made_by(None):
        configure(desk.site, "ai_metrics = false")
    assert (bool(desk.review), responses()) == (True, ["1"])
    desk.decide("approve")
    assert responses() == []


def test_published_months_keep_their_access_types_when_host_types_change(site):
    def access_types(*flags):
        shown = ("--release", "5", "--attributes-to-show", "Access_Type", "--metric-type", "Total_Item_Requests")
        rows = site.report("IR", *shown, *flags, end="2025-02")
        return {row["Access_Type"]: (row["Jan-2025"], row["Feb-2025"]) for row in rows}

    site.set_up(items="id,name,data_type,title_id,access_type\na1,Deltas,Article,j1,Free_To_Read")
    site.ingest(line("/pdf/a1"), line("/pdf/a1", "15/Feb/2025:10:00:00"))
    site.publish()
    configure(site, 'host_types = ["Repository"]')
    site.publish("2025-02")
    assert access_types() == {"Controlled": ("1", "0"), "Other_Free_To_Read": ("0", "1")}
    assert access_types("--access-type", "Controlled") == {"Controlled": ("1", "0")}
    assert not Restatement.objects.exists()
    site.run("unpublish", "2025-01", "--reason", "It was a repository all along.")
    site.publish()
    assert access_types() == {"Other_Free_To_Read": ("1", "1")}
