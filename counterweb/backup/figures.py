"""Which of the stored usage a backup holds: none that was replaced."""

from typing import Any

from django.db.models import Exists, Model, OuterRef, QuerySet

from reports.models import Usage, Version
from reports.models.imports import ImportedMonth, ImportedUsage
from reports.models.usage import ReplacedRow


def current_rows() -> dict[type[Model], QuerySet[Any]]:
    wanted = Version.objects.wanted()
    shared: dict[int, set[int]] = {}  # The layers of each month that a waiting version has too.
    for version in wanted.filter(has_rows=True):
        shared.setdefault(version.month_id, set(version.layer_ids)).intersection_update(version.layer_ids)
    # Never empty, since Django makes no SQL of a query that can find nothing.
    versions, hiding = {0, *wanted.with_layers()}, {0}.union(*shared.values())
    hidden = Exists(ReplacedRow.objects.filter(usage=OuterRef("pk"), version__in=hiding))
    return {
        Version: Version.objects.filter(pk__in=versions),
        Usage: Usage.objects.filter(~hidden, version__in=versions),
        # A withdrawn report's rows are deleted later, and their month's id could come again after a restore.
        ImportedUsage: ImportedUsage.objects.filter(imported_month__in=ImportedMonth.objects.values("pk")),
        ReplacedRow: ReplacedRow.objects.filter(version__in={0, *(versions - hiding)}),
    }
