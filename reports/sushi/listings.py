"""The answers that are no report: the status, and the lists of reports, members and platforms."""

from collections.abc import Sequence

from django.conf import settings
from django.db.models import Q

from reports.building.identifiers import institution_ids
from reports.core.periods import timestamp
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.formats import json5, json51
from reports.formats.json_text import Json, filled
from reports.models import ApiService, Institution, Notification, Platform, Restatement
from reports.sushi.links import release_path
from reports.usage.access import Scope
from reports.usage.imported.selection import Imports, kinds_for


def bare_status(release: str, *, active: bool) -> Json:
    return {"Description": f"COUNTER Release {release} usage reports", "Service_Active": active}


def status(platform: Platform, release: str) -> Json:
    alerts = [
        {
            "Date_Time": f"{each.start_date.isoformat()}T00:00:00Z",
            "Alert": _alert(each.subject, each.message, each.reports),
        }
        for each in open_notices(platform)
    ]
    service = next((each for each in platform.api_services.all() if each.release == release), None)
    return {
        "Description": f"COUNTER Release {release} usage reports for {platform.name} ({platform.key})",
        "Service_Active": True,
        **filled(**{"Registry_URL" if release == "5" else "Registry_Record": platform.registry_record}),
        **filled(Note=_note(service), Alerts=alerts),
    }


def _alert(subject: str, message: str, reports: Sequence[str]) -> str:
    return " ".join(f"{subject}: {message}".split()) + (f" ({', '.join(reports)})" if reports else "")


def limits_note(service: ApiService | None) -> str:
    """What both the status and the public page say of request limits."""
    if service and (service.request_limits_note or not service.request_limits):
        return service.request_limits_note
    return f"Each credential may make {settings.SUSHI_REQUESTS_PER_MINUTE} requests a minute for each customer_id."


def open_notices(platform: Platform) -> list[Notification]:
    """Those that have not ended, for both the status and the public page."""
    today = platform.today()
    return [each for each in platform.notifications.all() if not each.end_date or each.end_date >= today]


def _note(service: ApiService | None) -> str:
    if not service:
        return limits_note(service)
    notes = [
        service.customer_id_info,
        service.requestor_id_note,
        service.api_key_note,
        service.platform_note,
        service.credentials_expire_note,
        limits_note(service),
        service.contact and f"Contact: {service.contact}",
    ]
    return " ".join(" ".join(notes).split())


def report_list(scope: Scope, release: str, *, search: str = "", month_details: bool = False) -> list[Json]:
    """All 16, starting with those that the platform has registered, or else that its host types require."""
    platform = scope.platform
    registered = platform.r5_reports if release == "5" else platform.r51_reports
    first = {each.upper() for each in registered} or {
        each.id for each in RELEASES[release].for_hosts(platform.host_types)
    }
    months = {} if release == "5" else _availability(scope, month_details)
    return [
        {
            "Report_Name": report.name,
            "Report_ID": report.id,
            "Release": release,
            "Report_Description": report.description,
            "Path": f"{release_path(release)}/reports/{report.id.lower()}",
            **months.get(report.id, {}),
        }
        for report in sorted(RELEASES[release].reports.values(), key=lambda report: report.id not in first)
        if search.casefold() in report.name.casefold()
    ]


def _availability(scope: Scope, details: bool) -> dict[str, Json]:
    """By report. An imported month is available only in those that were imported for this customer."""
    months = list(scope.platform.months.published())
    imported = [month.start for month in months if month.is_imported]
    imports = Imports(scope.platform.pk, imported, [scope.institution], inherits=True)
    changes, found = _changes(scope) if details else {}, {}
    for report in RELEASES["5.1"].reports.values():
        lacking = {f"{start:%Y-%m}" for start in imports.without(kinds_for("5.1", report))}
        own = [str(month) for month in months if str(month) not in lacking]
        found[report.id] = {"First_Month_Available": own[0], "Last_Month_Available": own[-1]} if own else {}
        found[report.id] |= filled(Month_Details={name: each for name, each in changes.items() if name not in lacking})
    return found


def _changes(scope: Scope) -> Json:
    platform, customer = scope.platform, scope.institution
    # Another customer's restatement is no change for this one, and its reason is none of this one's business.
    restatements = Restatement.objects.filter(month__platform=platform)
    concerned = Q(institutions=customer) | Q(institutions__in=customer.members()) if customer else Q(world=True)
    latest = {each.month_id: each for each in restatements.filter(concerned).distinct().reverse()}
    restated = set(restatements.values_list("month", flat=True))
    changes: Json = {}
    for month in platform.months.published() | platform.months.exclude(unpublished_at=None):
        # That a month is taken back is a change for everyone, since none can get it.
        own = month.restatements.first() if month.unpublished_at else latest.get(month.pk)
        if own and own.created_at >= (month.published_at or own.created_at):
            note = "" if scope.partner else own.note  # It may name another's title.
            changes[str(month)] = filled(Last_Change_Date=timestamp(own.created_at), Last_Change_Note=note)
        elif moment := month.published_at if month.pk in restated and not month.has_imports else month.changed_at:
            changes[str(month)] = {"Last_Change_Date": timestamp(moment)}
    return changes


def member_list(platform: Platform, customer: Institution | None, release: str) -> list[Json]:
    """A consortium's members, or else the customer itself. The caller's own credentials read each of them."""
    members: list[Institution | None] = [*customer.members()] if customer else []
    name, identifiers = ("Name", json5.typed) if release == "5" else ("Institution_Name", json51.organization)
    return [
        {
            "Customer_ID": member.customer_id if member else WORLD_ID,
            name: member.name if member else WORLD_NAME,
            "Institution_ID": identifiers(institution_ids(platform, member)),
        }
        for member in members or [customer]
    ]


def platform_list(platforms: Sequence[Platform]) -> list[Json]:
    return [
        {"Platform_Parameter": each.key, "Platform_Name": each.name, **filled(Platform_Description=each.description)}
        for each in platforms
    ]
