from typing import Any

from django.dispatch import receiver

from ingest.setup import uploads
from ingest.setup.customers import merging
from reports.core import jobs
from reports.core.signals import platform_settled
from reports.models import Platform, Provider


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


@jobs.periodic(600)
def follow_merges() -> None:
    """In case a process ended between settling a platform and this."""
    for provider in Provider.objects.all():
        merging.follow_merges(provider)


@receiver(platform_settled)
def follow_merges_at_once(platform: Platform, **_: Any) -> None:
    merging.follow_merges(platform.provider)
