from ingest.setup import uploads
from reports.core import jobs


@jobs.handler("preview_setup", "Check set-up files", jobs.QUICK)
@jobs.handler("preview_large_setup", "Check set-up files", jobs.COUNT)
def preview_setup(run: jobs.Run, upload: int) -> None:
    uploads.preview(run, upload)


@jobs.handler("load_setup", "Load set-up files", jobs.COUNT)
def load_setup(run: jobs.Run, upload: int) -> None:
    uploads.load(run, upload)


@jobs.periodic(6 * 3600)
def sweep_setup_uploads() -> None:
    uploads.sweep()
