"""Writes the file of an export."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from django.http import QueryDict

from reports import formats
from reports.building import build
from reports.core import storage
from reports.core.errors import UserError
from reports.core.jobs import Run
from reports.models.portal import Export
from reports.portal.choices import ReportForm
from reports.portal.members import members_of
from reports.usage.access import PublicScope, Scope


def write(run: Run, export: Export, reports: list[str], query: str, format: str, members: bool = False) -> None:
    scope = (Scope if export.user else PublicScope)(export.platform, export.institution, export.user, export.partner)
    if not scope.is_readable():
        raise UserError("You no longer have access to this usage.")
    with storage.scratch() as folder:
        path = folder / "export"
        if members:
            _write_zip(run, scope, path, reports, query, format)
        else:
            run.progress(0.1, "Adding up the usage")
            _, chunks = report_file(scope, reports[0], query, format)
            run.progress(0.7, "Writing the file")
            with path.open("wb") as file:
                file.writelines(chunks)
        name, size = storage.keep(path, "exports"), path.stat().st_size
    with run.final_write():
        Export.objects.filter(pk=export.pk).update(file=name, size=size)


def report_file(scope: Scope, report: str, query: str, format: str) -> tuple[str, Iterator[bytes]]:
    request = ReportForm(scope, report, QueryDict(query)).request()
    return formats.file_name(request, format), formats.stream(build(request), format)


def _write_zip(run: Run, scope: Scope, path: Path, reports: list[str], query: str, format: str) -> None:
    """A folder for each member, and one for the consortium's total."""
    institutions = [scope.institution, *members_of(scope)]
    folders: set[str] = set()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, institution in enumerate(institutions):
            member = Scope(scope.platform, institution, scope.user)
            run.progress(done / len(institutions), member.name)
            folder = formats.safe_name(member.name, member.customer_id, extension="").rstrip(".")
            if folder.lower() in folders:  # Different names can come out the same in plain letters.
                folder += f"_{done}"
            folders.add(folder.lower())
            for report in reports:
                name, chunks = report_file(member, report, query, format)
                with archive.open(f"{folder}/{name}", "w", force_zip64=True) as file:
                    file.writelines(chunks)
