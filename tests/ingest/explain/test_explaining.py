import pytest
from django.urls import reverse

from ingest.counting import count_days
from ingest.explain import explanations
from ingest.explain.cells import Cell
from ingest.explain.tracing import Tracer
from ingest.models.spikes import Explanation
from ingest.upkeep.forgetting import forget_month
from reports import formats
from reports.building import parse_request
from reports.counter.vocabulary import AI_METRICS, METRICS
from reports.models import Month, Platform
from tests.ingest.counting.scenes import event
from tests.support.clients import client_of, publisher_of, run_jobs
from tests.support.damage import damage, flip_a_bit
from tests.support.site import line
from tests.support.world import person

ITEMS = """id,name,data_type,title_id,publication_date,access_type,component_of
a1,Deltas,Article,j1,2024-05-01,Controlled,
a2,Floods,Article,j1,2025-01-02,Open,
f1,Map of a delta,Image,,,,a1
c1,Arches,Book_Segment,b1,,,
c2,Cables,Book_Segment,b1,,,
r1,Survey,Report,,2023-01-01,,"""
NORTH, SOUTH = {"ip": "192.0.2.5"}, {"ip": "198.51.100.9"}
CHUNKS = [{"item": "a1", "chunk": "1", "full_text": True}, {"item": "a1", "chunk": "2"}, {"item": "c1", "chunk": "1"}]
EVENTS = [
    event("investigation", "09:59:00", item="a1", **NORTH),
    *(event(time=time, item="a1", **NORTH) for time in ("10:00:00", "10:00:10", "10:05:00", "11:05:00")),
    event(item="f1", time="10:07:00", **NORTH),
    event(item="a1", access_method="TDM", time="12:00:00", **NORTH),
    event(item="a1", day="2025-02-03", **NORTH),
    event(item="a2", **SOUTH),
    event(item="a2", ip="203.0.113.1"),
    event(item="r1", ip="203.0.113.1", country="JP"),
    event(item="c1", **NORTH),
    event(title="b1", time="10:10:00", **NORTH),
    event("investigation", title="b2", **SOUTH),
    event("no_license", title="b1", **SOUTH),
    event("no_license", title="j1", **SOUTH),
    event("limit_exceeded", item="a1", **SOUTH),
    event("limit_exceeded", **NORTH),
    *(event("search", database="db1|db2", search_type=kind, **NORTH) for kind in ("regular", "automated", "federated")),
    *(event("ai_response", time, chunks=CHUNKS, **NORTH) for time in ("10:00:00", "10:01:00")),
]
AI = {"access_method": "Agent", "metric_type": "|".join(AI_METRICS)}
REPORTS = [
    ("5.1", "PR", None, AI),
    ("5.1", "PR_P1", None, {}),
    ("5.1", "DR", "north", {"metric_type": "Searches_Automated|Searches_Federated|Searches_Regular|Limit_Exceeded"}),
    ("5.1", "TR", "group", {"attributes_to_show": "YOP|Access_Type|Access_Method"}),
    ("5.1", "TR", None, {"attributes_to_show": "Customer_ID|Country_Code", "metric_type": "Unique_Item_Requests"}),
    ("5.1", "IR", "north", {"include_component_details": "True", "metric_type": "Total_Item_Requests"}),
    ("5", "TR", "north", {"attributes_to_show": "Section_Type", "data_type": "Book"}),
    ("5", "IR", "north", {"attributes_to_show": "Data_Type", "metric_type": "Unique_Item_Requests"}),
]


def test_the_explanation_adds_up_to_each_cell_for_every_metric(site):
    site.set_up(items=ITEMS)
    site.ingest(*EVENTS)
    site.publish("2025-01", "2025-02")
    platform, metrics = site.platform, set()
    with count_days(platform, platform.days.values_list("date", flat=True)) as counting:
        tracer = Tracer(counting)
        for release, report, customer, parameters in REPORTS:
            institution = customer and site.institution(customer)
            asked = {"begin_date": "2025-01", "end_date": "2025-02", **parameters}
            request = parse_request(platform, report, asked, release=release, institution=institution, provider=True)
            table = formats.preview(request, limit=100)
            assert table.rows
            for row in (dict(zip(table.headings, row, strict=True)) for row in table.rows):
                named = {"report": report, "release": release, **asked, **{f"row.{k}": str(v) for k, v in row.items()}}
                cells = {"": row["Reporting_Period_Total"]} | ({"2025-02": row["Feb-2025"]} if row["Feb-2025"] else {})
                for month, figure in cells.items():
                    cell = Cell.named(platform, institution, named | {"month": month}, own=True)
                    tracer.trace(cell)
                    assert counting.rows("SELECT sum(adds) FROM outcomes") == [(figure,)], (report, row)
                    assert cell.figure == figure
                metrics.add(row["Metric_Type"])
    assert metrics == set(METRICS)


LOG = [
    line("/pdf/a1", "15/Jan/2025:10:00:00"),  # A double click
    line("/pdf/a1", "15/Jan/2025:10:00:20"),
    line("/full/a1", "15/Jan/2025:10:30:00"),  # The same item in the same session
    line("/pdf/a1", "16/Jan/2025:10:00:00", user="ada"),
    line("/pdf/a1", "16/Jan/2025:10:00:05", user="ada", status=206),
    line("/pdf/a1", "16/Jan/2025:11:00:00", agent="FooBOT/1"),
    line("/pdf/a2", "16/Jan/2025:12:00:00"),  # Open, and so not in TR_J1
    # These have another action, title or institution.
    line("/abs/a1", "17/Jan/2025:10:00:00"),
    line("/pdf/c1", "17/Jan/2025:10:00:00", status=404),
    line("/pdf/a1", "17/Jan/2025:10:00:00", ip="198.51.100.9"),
    line("/pdf/a1", "17/Jan/2025:11:00:00", ip="198.51.100.9", status=404),
]
NUMBER = (
    "report=TR_J1&begin_date=2025-01&end_date=2025-01&row.Proprietary_ID=test:j1&row.Metric_Type=Unique_Item_Requests"
)
TOTALS = {
    "counted": (2, 2), "same_session": (1, 0), "elsewhere": (1, 0), "status": (1, 0), "robot": (1, 0),
    "double_click": (1, 0),
}  # fmt: skip


def explained(site, client, number=NUMBER):
    page = reverse("explain", args=[site.platform.pk, site.institution("north").pk])
    url = client.post(f"{page}?{number}").url
    run_jobs(site)
    return url


def totals(response):
    return {row["Outcome"]: (row["Lines"], row["Adds"]) for row in response.json()["Report_Items"]}


def test_a_publisher_gets_lines_and_a_librarian_only_totals(site, settings):
    site.set_up()
    site.ingest(*LOG)
    site.publish()
    settings.COUNT_BATCH_LINES = 8  # Two batches
    publisher = client_of(publisher_of(site))
    librarian = client_of(person("librarian", "librarian", institution=site.institution("north")))

    theirs = explained(site, publisher)
    assert totals(publisher.get(theirs, {"format": "json"})) == TOTALS
    lines = publisher.get(theirs, {"format": "json", "table": "lines"}).json()["Report_Items"]
    assert [(row["Line"], row["Outcome"]) for row in lines] == list(
        enumerate(["double_click", "counted", "same_session", "counted", "status", "robot", "elsewhere"], 1)
    )
    assert (lines[3]["Reader"], lines[3]["Log"], lines[5]["Agent_Pattern"]) == ("user:ada", "access.log", "bot")
    assert lines[3]["URL_Rule"].startswith("1: ^/(?:pdf|full)")
    assert "user:ada" in publisher.get(theirs).text
    assert "FooBOT" in publisher.get(theirs, {"outcome": "robot"}).text
    assert librarian.get(theirs).status_code == 404

    damage(Explanation.objects.get().file, flip_a_bit)
    assert "user:ada" not in publisher.get(theirs).text
    run_jobs(site)
    assert "user:ada" in publisher.get(theirs).text

    started = librarian.post(f"/api/v1/explanations/?{NUMBER}").json()
    from_api = f"/api/v1/explanations/{started['id']}/"
    assert librarian.get(from_api).status_code == 202
    run_jobs(site)
    assert totals(librarian.get(from_api)) == TOTALS
    own = reverse("explanation", args=[site.platform.pk, site.institution("north").pk, started["id"]])
    shown = librarian.get(own, {"outcome": "counted"}).text + librarian.get(own, {"format": "tsv"}).text
    assert "Why 2?" in shown
    assert not [secret for secret in ("192.0.2", "user:ada", "Firefox", "FooBOT", "access.log") if secret in shown]
    assert [librarian.get(url, {"format": "json", "table": "lines"}).status_code for url in (own, from_api)] == [
        404
    ] * 2
    assert Explanation.objects.get(pk=started["id"]).file == ""

    Platform.objects.update(excluded_ips=["192.0.2.5"])  # Without the count that would follow
    assert "give 0, and the report has 2" in publisher.get(explained(site, publisher)).text

    forget_month(site.platform, Month.objects.get().start)
    assert publisher.get(theirs).status_code == 404
    assert librarian.get(own).status_code == 200


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("row.Metric_Type=No_License", "TR_J1 has no metric"),
        ("row.YOP=2024", "TR_J1 has no column YOP"),
        ("row.Proprietary_ID=test:nothing", "no row with the Proprietary_ID"),
        ("row.Proprietary_ID=%00", "null character"),
        ("report=XX", "The reports are"),
        ("release=4", "The release is"),
        ("month=soon", "begin_date must be"),
        ("month=2025-02&preview=on", "None of these months is published"),
        ("month=2024-12", "logs were deleted"),
    ],
)
def test_a_number_that_cannot_be_explained_is_refused_with_the_cause(world, change, message):
    Month.objects.filter(pk=world.published("2025-02").pk).update(state="open")
    Month.objects.filter(pk=world.published("2024-12").pk).update(state="closed")
    url = reverse("explain", args=[world.platform.pk, world.north.pk])
    response = client_of(world.librarian).post(f"{url}?{NUMBER}&{change}")
    assert response.status_code == 400
    assert message in response.text
    assert not Explanation.objects.exists()


def test_one_person_cannot_fill_the_queue(world):
    client = client_of(world.librarian)
    answers = [client.post(f"/api/v1/explanations/?{NUMBER}").status_code for _ in range(explanations.MOST_WAITING + 1)]
    assert answers == [202, 202, 202, 400]
