from reports.usage.periods import published_months
from reports.usage.rows import Rows
from tests.support.imports import import_report, tsv, withdraw

RIVERS = "River Studies,,Journal,2023,Controlled,Regular,Total_Item_Requests"


def requests(world, *keys):
    rows = Rows.of(published_months(world.platform), world.north).by_people()
    return {tuple(map(str, row[:-1])): row[-1] for row in rows.sums(keys, ["Total_Item_Requests"])}


def test_a_later_report_restates_and_withdrawing_it_brings_the_earlier_back(world):
    import_report(world.platform, tsv(f"{RIVERS},7", "Tides,,Journal,2020,Open,Regular,Total_Item_Requests,4"))
    assert requests(world, "month") == {("2024-01-01",): 11, ("2025-01-01",): 2}
    assert requests(world, "title__name") == {("River Studies",): 9, ("Tides",): 4}
    month = world.platform.months.first()
    assert not month.restatements.exists()

    later = import_report(world.platform, tsv(f"{RIVERS},8"))
    assert requests(world, "title__name") == {("River Studies",): 10}
    assert list(month.restatements.get().institutions.all()) == [world.north]

    withdraw(world.platform, later)
    assert requests(world, "title__name") == {("River Studies",): 9, ("Tides",): 4}
    assert month.restatements.count() == 2
