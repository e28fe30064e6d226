"""Downloads that are too slow for a page. A worker writes the file, and a page shows its progress and then its link."""

import datetime as dt
import hashlib
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from reports.core import files_in_use, storage
from reports.core.errors import UserError
from reports.core.jobs import enqueue
from reports.models import Job
from reports.models.portal import Export
from reports.portal.choices import ReportForm
from reports.usage.access import PageRequest, Scope
from reports.usage.rows import fingerprint

# For each person, and for the public as a whole. They bound the workers' time and the disk.
MOST_RUNNING, MOST_KEPT = 2, 20
# Names and identifiers in the catalog change while the figures stay the same.
REUSED_FOR = dt.timedelta(hours=1)


def own_exports(scope: Scope) -> QuerySet[Export]:
    ours = Export.objects.filter(**scope.as_fields())
    return ours.select_related("job")


@transaction.atomic
def start(scope: Scope, name: str, **wanted: Any) -> Export:
    """`wanted` goes to `export_writer.write`. A recent file serves again while the figures stay as they are."""
    months = scope.platform.months.all()
    figures = fingerprint(months), [(month.state, month.partial_reason) for month in months]
    imports = scope.platform.switch_complete, list(scope.platform.imports.values_list("pk", "state"))
    digest = hashlib.sha256(repr((wanted, imports, figures, scope.content.fingerprint())).encode()).hexdigest()
    recent = own_exports(scope).filter(created_at__gt=timezone.now() - REUSED_FOR)
    same = recent.filter(digest=digest).exclude(job__state=Job.State.FAILED).first()
    if same and not wanted.get("members"):  # The members may have changed.
        return same
    theirs = Export.objects.filter(platform=scope.platform, user=scope.user)
    if theirs.filter(job__in=Job.objects.unfinished()).count() >= MOST_RUNNING:
        raise UserError("Other large downloads are still being prepared. Please try again in a minute or two.")
    discard(theirs[MOST_KEPT - 1 :])
    export = Export.objects.create(**scope.as_fields(), name=name, digest=digest, content=scope.content.fingerprint())
    export.job = enqueue("export", scope.platform, scope.user, export=export.pk, **wanted)
    export.save()
    return export


def discard(exports: QuerySet[Export]) -> None:
    files = dict(exports.values_list("pk", "file"))
    Export.objects.filter(pk__in=files).delete()
    transaction.on_commit(lambda: files_in_use.discard([name for name in files.values() if name]))


def export(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    found = get_object_or_404(own_exports(scope), pk=pk)
    if request.htmx and found.job and found.job.state in (Job.State.DONE, Job.State.FAILED):
        return HttpResponseClientRefresh()
    return render(request, "portal/export.html", {"export": found})


def _is_still_allowed(scope: Scope, export: Export) -> bool:
    """Someone who lost a role may still read this audience, but not by institution or in open months."""
    wanted = export.job.arguments if export.job else {}
    forms = (ReportForm(scope, report, QueryDict(wanted["query"])) for report in wanted.get("reports", ()))
    return all(form.is_valid() for form in forms) and not (wanted.get("members") and scope.hides_members)


def export_file(request: PageRequest, scope: Scope, pk: int) -> FileResponse:
    found = get_object_or_404(own_exports(scope), pk=pk)
    if not (found.file and _is_still_allowed(scope, found)):
        raise Http404
    if found.content != scope.content.fingerprint():
        raise UserError("Your titles have changed since this file was made. Please ask for the report again.")
    if storage.is_damaged(found.file):
        discard(own_exports(scope).filter(pk=pk))
        raise UserError("This file was lost or damaged in our storage. Please ask for the report again.")
    return FileResponse(default_storage.open(found.file), as_attachment=True, filename=found.name)
