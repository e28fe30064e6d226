from ingest.imports.uploading import uploads
from reports.core import jobs


@jobs.handler("preview_reports", "Check reports", jobs.COUNT)
def preview_reports(run: jobs.Run, upload: int) -> None:
    uploads.work(run, upload, uploads.State.CHECKING)


@jobs.handler("import_reports", "Import reports", jobs.COUNT)
def import_reports(run: jobs.Run, upload: int) -> None:
    uploads.work(run, upload, uploads.State.IMPORTING)


@jobs.handler("withdraw_imports", "Withdraw imported reports", jobs.COUNT)
def withdraw_imports(run: jobs.Run, reports: list[int], reason: str) -> None:
    assert run.job.platform
    run.progress(0, "Withdrawing")
    uploads.withdraw(run.job.platform, reports, reason)


@jobs.periodic(6 * 3600)
def sweep_report_uploads() -> None:
    uploads.sweep()
