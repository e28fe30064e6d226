"""What the headers of all formats share."""

from reports.building import Report, ReportRequest
from reports.core.periods import last_day, timestamp
from reports.counter.definitions import Values


def basics(report: Report) -> dict[str, str]:
    request = report.request
    return {
        "Report_Name": request.definition.name,
        "Report_ID": request.definition.id,
        "Release": request.release.number,
        "Institution_Name": request.institution_name,
        "Created": timestamp(report.created),
        "Created_By": request.platform.provider.name,
    }


def period(request: ReportRequest) -> dict[str, Values]:
    return {"Begin_Date": (request.first.isoformat(),), "End_Date": (last_day(request.last).isoformat(),)}


def attributes(request: ReportRequest, *, json: bool) -> dict[str, Values]:
    found = {"Attributes_To_Show": request.attributes} if request.attributes else {}
    found |= dict.fromkeys(request.switches, ("True",))
    if json and request.totals_only:
        del found["Exclude_Monthly_Details"]
        found["Granularity"] = ("Totals",)
    return found
