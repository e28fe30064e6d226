from typing import Any

from django.conf import settings
from django.dispatch import receiver

from reports.core.signals import month_published, month_restated
from reports.models import Month, Restatement
from reports.models.portal import News
from reports.portal import exports


@receiver(month_published)
def note_month(month: Month, **_: Any) -> None:
    if settings.EMAIL_ENABLED:
        News.objects.create(month=month)


@receiver(month_restated)
def note_restatement(restatement: Restatement, **_: Any) -> None:
    if settings.EMAIL_ENABLED:
        News.objects.create(month=restatement.month, restatement=restatement)


@receiver(month_restated)
def discard_downloads(restatement: Restatement, **_: Any) -> None:
    """Those that were prepared may hold a month that is taken back."""
    if restatement.kind == Restatement.Kind.UNPUBLISHED:
        exports.discard(restatement.month.platform.exports.all())
