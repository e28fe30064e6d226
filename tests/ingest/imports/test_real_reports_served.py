"""Real providers' reports, which bend the format, come back with the totals that were read from them."""

from collections import Counter

from ingest.imports import storing
from ingest.imports.reading import Refusal, read_reports
from reports.counter.releases import RELEASES
from tests.support.imports import served


def test_each_real_report_that_is_read_is_served_with_its_totals(world, shared):
    expected = {}
    for number, path in enumerate(sorted((shared / "real" / "reports").glob("r5*/*"))):
        customer = world.provider.institutions.create(customer_id=f"c{number}", name=path.name).customer_id
        try:
            with read_reports(path, path.name) as reports:
                [outcome] = storing.store(world.platform, path, path.name, reports[:1], customer_id=customer)
        except Refusal:
            continue
        header, totals = reports[0].header, reports[0].totals
        definition = RELEASES[header.release].reports[header.report_id]
        metrics = definition.preset.get("Metric_Type") or definition.filters["Metric_Type"]
        if outcome.months and not outcome.customers[1:]:
            kept = [place for place, month in enumerate(header.months) if month in outcome.months]
            sums = Counter({metric: sum(totals[metric][n] for n in kept) for metric in totals if metric in metrics})
            expected[customer] = (path.name, outcome, +sums)
    storing.finish(world.platform)
    assert len(expected) > 10
    for customer, (name, outcome, sums) in expected.items():
        months = f"{outcome.months[0]:%Y-%m} {outcome.months[-1]:%Y-%m}"
        written = served(world.platform, outcome.report_id, customer, months, release=outcome.release)
        found = Counter()
        for row in written.rows:
            found[row["Metric_Type"]] += int(row["Reporting_Period_Total"])
        assert found == sums, name
        assert written.json["Report_Header"]["Report_ID"] == outcome.report_id
