from functools import partial

from django.utils import timezone

from ingest.intake import overlap, uploads, watched_folders
from ingest.intake.parsing import read_stored_log, read_stored_logs
from ingest.models import Log, Source
from ingest.models.uploads import Upload
from reports.core import jobs
from reports.models import Job


@jobs.periodic(seconds=60)
def look_at_watched_folders() -> None:
    for source in Source.objects.exclude(watched_folder="").select_related("platform"):
        if watched_folders.look(source):
            jobs.enqueue("take_watched_files", source.platform, source=source.pk)


@jobs.handler("take_watched_files", "Take logs from a folder", jobs.COUNT)
def take_watched_files(run: jobs.Run, source: int) -> dict[str, int]:
    watched = Source.objects.filter(pk=source).exclude(watched_folder="")
    return {"logs": sum(watched_folders.take(each, run.progress) for each in watched)}


@jobs.handler("compare_sources", "Look for traffic that two sources hold", jobs.COUNT)
def compare_sources(run: jobs.Run, log: int) -> None:
    compared = Log.objects.get(pk=log)
    overlap.warn(compared)
    with run.final_write():
        # Ended here, since months wait for as long as this job is unfinished.
        run.claimed().update(state=Job.State.DONE, progress=1, finished_at=timezone.now())
        jobs.enqueue("settle", compared.platform)


@jobs.handler("read_log", "Read a log", jobs.COUNT)
def read_log(run: jobs.Run, log: int, reason: str) -> None:
    read_stored_log(run, log, reason)


@jobs.handler("read_logs", "Read logs again", jobs.COUNT)
def read_logs(run: jobs.Run, first: int, reason: str) -> None:
    read_stored_logs(run, first, reason)


@jobs.handler("store_upload", "Store an upload", jobs.COUNT)
def store_upload(run: jobs.Run, upload: str) -> None:
    for whole in Upload.objects.filter(pk=upload).select_related("source__platform"):
        uploads.assemble(whole, partial(run.progress, message=f"Storing {whole.name}"))


@jobs.periodic(3600)
def sweep_uploads() -> None:
    uploads.sweep()
