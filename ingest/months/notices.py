"""Tells libraries of a change to a published month that no count makes."""

from collections.abc import Collection

from ingest.months import versions
from reports.core.signals import month_restated
from reports.models import Month, Restatement
from reports.models.harvests import Harvest


def with_usage(month: Month, condition: str = "true") -> set[int]:
    """The audiences that have figures which meet an SQL condition. The World is 0."""
    rows = versions.ask(month.version, "DISTINCT audience_id", condition) if month.version else []
    return {audience for (audience,) in rows}


def readers(month: Month) -> set[int]:
    """The audiences that may have acted on it. Where no institution has usage, each was told that it had none."""
    imported = month.imports.available().exclude(audience=None).values_list("audience", flat=True).distinct()
    used = (with_usage(month) - {0}) | set(imported if month.has_imports else ())
    if not used:
        return {0, *month.platform.provider.institutions.values_list("pk", flat=True)}
    harvests = Harvest.objects.filter(
        platform=month.platform, first_month__lte=month.start, last_month__gte=month.start
    )
    return {0, *used, *harvests.order_by().values_list("institution", flat=True).distinct()}


def tell(month: Month, kind: Restatement.Kind, reason: str, audiences: Collection[int]) -> Restatement:
    """By alerts, e-mail and the COUNTER API's month details. Call it in the transaction that makes the change."""
    notice = month.restatements.create(kind=kind, reason=reason, world=0 in audiences)
    existing = month.platform.provider.institutions.values_list("pk", flat=True)
    notice.institutions.set(set(existing) & set(audiences))
    month.changed_at = notice.created_at
    month.save(update_fields=["changed_at"])
    month_restated.send(Restatement, restatement=notice)
    return notice
