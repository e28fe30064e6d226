"""Jobs, trusted hosts, and the record of changes."""

from auditlog.models import LogEntry
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import truncatechars
from django.utils.html import format_html_join

from reports.admin.base import Editable, ReadOnly
from reports.admin.site import site
from reports.core import change_log, jobs
from reports.models import Job
from reports.models.fetching import TrustedHost
from reports.models.jobs import Worker


@admin.register(Job, site=site)
class JobAdmin(ReadOnly):
    section = "Operations"
    exclude = ("token", "arguments", "result")  # An e-mail's arguments may hold a link that signs someone in.
    readonly_fields = ("created_at",)
    list_display = ("__str__", "platform", "state", "created_at", "cause")
    list_select_related = ("platform",)
    list_filter = ("state", "kind", "platform")
    ordering = ("-id",)
    actions = ("retry",)

    def cause(self, job: Job) -> str:
        return truncatechars(job.error, 200)

    @admin.action(description="Retry selected failed jobs")
    def retry(self, request: HttpRequest, queryset: QuerySet[Job]) -> None:
        failed = list(queryset.filter(state=Job.State.FAILED))
        for job in failed:
            jobs.retry(job)
            change_log.record(job, "Retried")
        if failed:
            self.message_user(request, f"Jobs waiting to run again: {len(failed)}.")
        else:
            self.message_user(request, "None of these jobs has failed.", messages.WARNING)


@admin.register(Worker, site=site)
class WorkerAdmin(ReadOnly):
    section = "Operations"
    list_display = ("name", "queue", "heartbeat_at")
    note = "Jobs wait while no worker of their queue has a recent heartbeat."


@admin.register(TrustedHost, site=site)
class TrustedHostAdmin(Editable):
    section = "Operations"
    list_display = ("host", "reason")
    note = (
        "A URL that is entered on a page must use HTTPS and lead to a public IP address. "
        "These hosts need neither, so every publisher can make this server call them."
    )


@admin.register(LogEntry, site=site)
class ChangeAdmin(ReadOnly):
    section = "Operations"
    label = "Changes"
    list_display = ("timestamp", "who", "action", "kind", "what", "changed")
    list_select_related = ("content_type",)
    list_filter = ("action", ("content_type", admin.RelatedOnlyFieldListFilter))
    search_fields = ("object_repr", "actor_email")
    fields = readonly_fields = ("timestamp", "who", "action", "kind", "what", "values")
    note = "Who changed which setting, and when. Times are UTC."

    def who(self, entry: LogEntry) -> str:
        return entry.actor_email or "A command or a job"

    def kind(self, entry: LogEntry) -> str:
        return entry.content_type.name

    def what(self, entry: LogEntry) -> str:
        return entry.object_repr

    def changed(self, entry: LogEntry) -> str:
        if entry.action != LogEntry.Action.UPDATE:
            return ""
        return ", ".join(new if name == "action" and not old else name for name, (old, new) in entry.changes.items())

    def values(self, entry: LogEntry) -> str:
        rows = ((name, old, new) for name, (old, new) in sorted(entry.changes.items()))
        return format_html_join("", "<p><strong>{}</strong>: <del>{}</del> → <ins>{}</ins></p>", rows)
