"""Whose a report is, what its rows are in the catalog, and what a later one does to it."""

import pytest
from django.core.files.storage import default_storage

from ingest.changes import change
from ingest.imports import storing
from ingest.imports.reading import Refusal
from ingest.models.review import RestatementEffect
from ingest.review import deciding
from ingest.review.pending import Review
from ingest.upkeep import verifying
from reports.core import jobs
from reports.core.periods import parse_month
from reports.models import Title
from reports.models.imports import ImportedUsage
from tests.support.imports import import_report, served, store, tsv, withdraw

RIVERS = "River Studies,,Journal,2023,Controlled,Regular,Total_Item_Requests"
TIDES = "Tides,2000-0022,Journal,2020,Open,Regular,Total_Item_Requests"
BRIDGES = "Bridges,,Book,2020,Controlled,Regular,Total_Item_Requests"


def titles(world, *arguments, **options):
    return served(world.platform, "TR", *arguments, **options).totals("Title")


def restatements(world):
    return list(world.platform.months.first().restatements.all())


def test_a_later_report_restates_and_withdrawing_it_brings_the_earlier_back(world):
    first = import_report(world.platform, tsv(f"{RIVERS},7", f"{TIDES},4"))
    assert (titles(world), restatements(world)) == ({"River Studies": 7, "Tides": 4}, [])

    later = import_report(world.platform, tsv(f"{RIVERS},8"))
    assert later.replaces == [parse_month("2024-01")]
    assert titles(world) == {"River Studies": 8}
    [told] = restatements(world)
    assert (list(told.institutions.all()), told.world) == ([world.north], False)
    assert RestatementEffect.objects.get().effect == [[world.north.pk, [["Total_Item_Requests", "Regular", 11, 8, 0]]]]

    withdraw(world.platform, later)
    assert (titles(world), len(restatements(world))) == ({"River Studies": 7, "Tides": 4}, 2)
    withdraw(world.platform, first)
    assert served(world.platform, "TR").codes == [3032]
    assert not (ImportedUsage.objects.exists() or world.platform.reported_entries.exists())
    assert not world.platform.months.unpublished().exists()


def test_the_same_file_or_the_same_figures_change_nothing(world):
    content = tsv(f"{RIVERS},7")
    import_report(world.platform, content)
    assert import_report(world.platform, content).is_unchanged
    assert world.platform.imports.count() == 1
    import_report(world.platform, tsv(f"{RIVERS},7", Created="2025-07-01T00:00:00Z"))
    assert (titles(world), restatements(world)) == ({"River Studies": 7}, [])
    # After another has replaced it, it is the later one.
    import_report(world.platform, tsv(f"{RIVERS},9"))
    assert not import_report(world.platform, content).is_unchanged
    assert titles(world) == {"River Studies": 7}


def test_a_report_replaces_only_what_its_filters_cover(world):
    import_report(world.platform, tsv(f"{RIVERS},7", Report_Filters="Data_Type=Journal"))
    assert not import_report(world.platform, tsv(f"{BRIDGES},3", Report_Filters="Data_Type=Book")).replaces
    assert titles(world) == {"River Studies": 7, "Bridges": 3}
    import_report(world.platform, tsv(f"{TIDES},4", Report_Filters="Access_Type=Open"))
    import_report(world.platform, tsv(Report_Filters="YOP=2023-2024"))
    assert titles(world) == {"Bridges": 3, "Tides": 4}


def test_nothing_is_served_until_the_batch_is_finished(world):
    store(world.platform, tsv(f"{RIVERS},7"))
    january = parse_month("2024-01")
    assert storing.held(world.platform, january, january)[world.north.pk, "5.1", "TR", january].is_whole
    assert titles(world) == {}
    assert storing.finish(world.platform).opened == [january]


def test_with_review_a_restating_report_waits_and_a_new_one_does_not(world):
    platform = world.platform
    platform.review_restatements = True
    platform.save()
    import_report(platform, tsv(f"{RIVERS},7"))
    import_report(platform, tsv(f"{RIVERS},80"))
    review = Review(platform)
    assert [str(move) for move in review.moves] == ["2024-01, North University: Total_Item_Requests 7 → 80"]
    assert titles(world) == {"River Studies": 7}
    deciding.reject(platform, review.subject)
    assert (platform.imports.count(), bool(Review(platform))) == (1, False)

    import_report(platform, tsv(f"{RIVERS},8"))
    deciding.approve(platform, Review(platform).fingerprint, "The old service corrected it.")
    assert titles(world) == {"River Studies": 8}
    assert [each.reason for each in restatements(world)] == ["The old service corrected it."]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ({"Institution_ID": "old:SOUTH"}, "South College"),
        ({"Institution_ID": "old:4711"}, "South College"),
        ({"Institution_ID": "ROR:00hx57361; old:99"}, "North University"),
        ({"Institution_ID": "old:99", "Institution_Name": "north  university"}, "North University"),
        ({"Institution_ID": "old:0000000000000000", "Institution_Name": "The World"}, "The World"),
        ({"Institution_ID": "OCLC:north"}, "is no institution of Test Press"),
        ({"Institution_ID": "ROR:02mhbdp94", "Institution_Name": "North University"}, "is no institution"),
        ({"Institution_ID": "old:north", "Institution_Name": "South College"}, "could be North University"),
    ],
)
def test_the_customer_is_the_headers_unless_that_is_in_doubt(world, header, expected):
    world.north.ror, world.south.identifiers = "00hx57361", ["4711"]
    world.north.save()
    world.south.save()
    try:
        found = store(world.platform, tsv(f"{RIVERS},7", **header)).customer
    except Refusal as refusal:
        assert expected in str(refusal) and str(refusal).startswith("report.tsv: ")
        assert not world.platform.imports.exists()
    else:
        assert found == expected


def test_an_unknown_member_refuses_the_file_by_its_row(world):
    rows = ("North University,north,Tides,Journal,Total_Item_Requests,1", "West,w,Tides,Journal,Total_Item_Requests,2")
    content = tsv(*rows, columns="Institution_Name,Customer_ID,Title,Data_Type", customer="group")
    with pytest.raises(Refusal, match=r"report.tsv, row 17: its customer, 'West', 'w', is no institution"):
        store(world.platform, content)


def test_rows_find_their_titles_and_are_never_taken_for_others(world):
    catalog = {
        "doi": {"doi": "10.5555/J2"},
        "issn": {"print_issn": "2000-0022"},
        "isbn": {"isbn": "978-0-306-40615-7", "online_issn": "2000-0030"},
        "17": {"online_issn": "2000-0049"},
        "aliased": {"aliases": ["old-5"]},
        "twin1": {"name": "Annals"},
        "twin2": {"name": "Annals"},
        "letters": {"name": "Letters"},
    }
    for key, fields in catalog.items():
        Title.objects.create(platform=world.platform, key=key, data_type="Journal", **{"name": key} | fields)
    rows = {
        "A,https://doi.org/10.5555/j2,,,": "doi",
        "B,,,,2000-0022": "issn",
        "C,,,0306406152,": "isbn",
        "D,,old:old-5,,": "aliased",
        "RIVER  studies,,,,": "j1",
        "Same series,,,978-1-4000-0003-6,2000-0030": None,
        "Same id,,old:17,,2000-0057": None,
        "Annals,,,,": None,
        "Letters,,old:1,,": None,
        "Letters,,old:2,,": None,
    }
    lines = [f"{row},Journal,Total_Item_Requests,{count}" for count, row in enumerate(rows, 1)]
    import_report(world.platform, tsv(*lines, columns="Title,DOI,Proprietary_ID,ISBN,Online_ISSN,Data_Type"))
    found = {int(row["Reporting_Period_Total"]): row["Proprietary_ID"] for row in served(world.platform, "TR").rows}
    keys = [found[count][5:] if found[count].startswith("test:") else None for count in range(1, len(rows) + 1)]
    assert keys == list(rows.values())
    assert storing.unmatched(world.platform).count() == 5


def test_an_unmatched_row_is_a_finding_and_joins_its_title_when_the_catalog_gets_it(world, client):
    import_report(world.platform, tsv(f"{TIDES},4"))
    client.force_login(world.publisher)
    assert "2000-0022" in client.get(f"/manage/{world.platform.pk}/findings/imports/").text
    assert (titles(world), world.platform.titles.count()) == ({"Tides": 4}, 1)

    with jobs.foreground(), change(world.platform):
        world.platform.titles.create(key="j2", name="Tidal Studies", data_type="Journal", online_issn="2000-0022")
    jobs.drain(world.platform)
    assert titles(world) == {"Tidal Studies": 4}
    assert not storing.unmatched(world.platform).exists()


def test_verify_finds_wrong_rows_and_rebuilds_them_from_the_file(world):
    record = import_report(world.platform, tsv(f"{RIVERS},7,0", f"{TIDES},4,1", months="2024-01 2024-02")).record
    assert not list(verifying.check_import(record, rows=True))
    ImportedUsage.objects.filter(total_item_requests=7).update(total_item_requests=70)
    [problem] = verifying.check_import(record, rows=True)
    with jobs.foreground():
        problem.repair()
    jobs.drain(world.platform)
    assert titles(world, months="2024-01 2024-02") == {"River Studies": 7, "Tides": 5}
    assert not list(verifying.check_import(record, rows=True))
    assert (ImportedUsage.objects.count(), world.platform.imports.count()) == (3, 1)

    default_storage.delete(record.file)
    [problem] = verifying.check_import(record, rows=False)
    assert "is missing" in problem.text and not problem.repair
