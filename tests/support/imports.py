"""Small COUNTER reports as an old service would write them, and a way to import files."""

from ingest.imports import storing
from ingest.imports.reading import read_reports
from reports.building import build, parse_request
from reports.core import jobs, storage
from reports.core.periods import last_day, parse_month
from reports.counter.releases import RELEASES
from tests.support.press import Written

FULL_TR = "Title,Online_ISSN,Data_Type,YOP,Access_Type,Access_Method"


def tsv(*rows, report="TR", columns=FULL_TR, months="2024-01", release="5.1", customer="north", **header):
    """Each row is its cells with commas: the `columns`, the metric, and a count for each month."""
    starts = [parse_month(month) for month in months.split()]
    names = columns.split(",")
    cells = {
        "Report_Name": RELEASES[release].reports[report].name,
        "Report_ID": report,
        "Release": release,
        "Institution_ID": f"old:{customer}",
        "Reporting_Period": f"Begin_Date={starts[0]}; End_Date={last_day(starts[-1])}",
        "Created": "2025-06-01T00:00:00Z",
        "Created_By": "Old Counts Ltd",
        **header,
    }
    lines = [[name, cells.get(name, "")] for name in RELEASES[release].header]
    lines += [[], [*names, "Metric_Type", "Reporting_Period_Total", *(f"{start:%b-%Y}" for start in starts)]]
    for row in rows:
        values = row.split(",")
        counts = values[len(names) + 1 :]
        lines.append([*values[: len(names) + 1], str(sum(map(int, counts))), *counts])
    return "".join("\t".join(line) + "\n" for line in lines)


def store(platform, content, name="report.tsv", **options):
    with storage.scratch() as folder:
        path = folder / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with read_reports(path, name) as reports:
            [outcome] = storing.store(platform, path, name, reports, **options)
    return outcome


def import_report(platform, content, name="report.tsv", **options):
    outcome = store(platform, content, name, **options)
    storing.finish(platform)
    return outcome


def served(platform, report_id, customer="north", months="2024-01", *, release="5.1", preview=False, **parameters):
    """`months` are the first and the last."""
    institution = customer and platform.provider.institutions.get(customer_id=customer)
    platform.refresh_from_db()
    asked = {"begin_date": months.split()[0], "end_date": months.split()[-1], **parameters}
    options = {"release": release, "institution": institution, "provider": True, "preview": preview}
    return Written(build(parse_request(platform, report_id, asked, **options)))


def withdraw(platform, *outcomes):
    with jobs.foreground():
        told = storing.withdraw(platform, [each.record.pk for each in outcomes])
    assert not jobs.drain(platform)
    return told
