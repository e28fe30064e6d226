import datetime as dt
from typing import Any

from django.utils import timezone

from reports.core.jobs import Run, handler, periodic
from reports.models.portal import Export
from reports.portal import export_writer, exports, news

EXPORT_LIFE = dt.timedelta(days=7)


@periodic(60)
def release_news() -> None:
    news.release_news()


@handler("news-mail", "E-mail the news of a platform")
def send_news(run: Run, months: list[int], restatements: list[int]) -> None:
    if run.job.user and run.job.platform:
        news.send(run.job.user, run.job.platform, months, restatements)


@handler("export", "Prepare a download")
def write_export(run: Run, export: int, **wanted: Any) -> None:
    if found := Export.objects.filter(pk=export).first():
        export_writer.write(run, found, **wanted)


@periodic(3600)
def discard_exports() -> None:
    exports.discard(Export.objects.filter(created_at__lt=timezone.now() - EXPORT_LIFE))
