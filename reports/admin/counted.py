"""What counting wrote. It changes only by counting again."""

from django.contrib import admin

from reports.admin.base import FirstRows, ReadOnly
from reports.admin.site import site
from reports.models import Month, Restatement, Usage, Version
from reports.models.usage_factor import Edition


class Counted(ReadOnly):
    section = "Counted data"
    ordering = ("-id",)


@admin.register(Month, site=site)
class MonthAdmin(Counted):
    list_display = ("__str__", "platform", "state", "published_at", "changed_at")
    list_select_related = ("platform",)
    list_filter = ("platform", "state")
    readonly_fields = ("holds", "pending_reasons")
    ordering = ("-start",)
    note = "Months are published and counted again on the platform's own pages."


@admin.register(Restatement, site=site)
class RestatementAdmin(Counted):
    list_display = ("created_at", "month", "month__platform", "reason")
    list_select_related = ("month__platform",)
    list_filter = ("month__platform",)


@admin.register(Version, site=site)
class VersionAdmin(Counted):
    list_display = ("__str__", "month__platform", "touched_at")
    list_select_related = ("month__platform",)


@admin.register(Usage, site=site)
class UsageAdmin(Counted):
    list_display = ("id", "version", "level", "release", "audience", "title", "item", "total_item_requests")
    list_select_related = ("version__month", "audience", "title", "item")
    paginator = FirstRows
    sortable_by = ()
    note = f"The newest {FirstRows.MOST:,} rows. Levels and versions repeat the same usage, so do not add these up."


@admin.register(Edition, site=site)
class EditionAdmin(Counted):
    list_display = ("__str__", "platform", "public", "frozen_at")
    list_select_related = ("platform",)
