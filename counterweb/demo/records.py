"""What people would have entered or done on a platform that has run for years."""

import datetime as dt

from django.utils import timezone

from reports.core.periods import add_months
from reports.models import Credential, Platform, Role
from reports.models.harvests import Harvest
from reports.models.portal import SavedReport

_SAVED = (
    ("Journals this year", "TR_J1", "release=5.1", SavedReport.Span.YEAR),
    ("Titles with AI usage", "TR", "release=5.1&ai=on", SavedReport.Span.TWELVE),
)


def add_records(platform: Platform) -> None:
    _describe(platform)
    for month in platform.months.published_from_logs():
        after_grace = add_months(month.start, 1) + dt.timedelta(days=platform.grace_days)
        month.published_at = min(dt.datetime.combine(after_grace, dt.time(6), dt.UTC), timezone.now())
        month.save(update_fields=["published_at"])
    for role in Role.objects.filter(institution__provider=platform.provider):
        owner = {"user": role.user, "platform": platform, "institution": role.institution}
        for name, report, query, span in _SAVED:
            SavedReport.objects.create(**owner, name=name, report=report, query=query, span=span)
    _add_harvests(platform)


def _describe(platform: Platform) -> None:
    platform.description = "The journals, books and media of Larkfield Press, a made-up publisher."
    platform.country, platform.contact, platform.public_usage = "GB", "usage@larkfield.example", True
    platform.save(update_fields=["description", "country", "contact", "public_usage"])
    for release in ("5.1", "5"):
        platform.api_services.get_or_create(
            release=release, customer_id_info="Sign in, and open the SUSHI page.", contact=platform.contact
        )


def _add_harvests(platform: Platform) -> None:
    """Every other institution has harvested the newest month."""
    newest, now = platform.months.published().latest("start").start, timezone.now()
    harvesting = list(platform.provider.institutions.all())[::2]
    call = {"platform": platform, "time": now, "release": "5.1", "first_month": newest, "last_month": newest}
    Harvest.objects.bulk_create(
        Harvest(**call, institution=institution, resource=report, status=200, user_agent="Library system")
        for institution in harvesting
        for report in ("PR", "TR", "TR_J1")
    )
    Credential.objects.filter(institution__in=harvesting).update(last_used_at=now)
