from django.conf import settings
from django.core.mail import get_connection
from django.urls import reverse

from ingest.imports.other_platforms.standing import Standing
from ingest.models.harvesting import Schedule
from ingest.months.reminders import recipients
from reports.core import jobs, mail
from reports.models.imports import OtherPlatform


@jobs.periodic(seconds=3600)
def watch_other_platforms() -> None:
    for other in OtherPlatform.objects.exclude(schedule=None).select_related("platform__provider"):
        standing = Standing(other)
        is_fetching = standing.latest and standing.latest.is_running
        # Before the first harvest, months are missing only because nobody has asked for them.
        is_untried = standing.schedule and standing.schedule.url and not standing.latest
        if settings.EMAIL_ENABLED and not (is_fetching or is_untried) and _news(standing) != _told(standing):
            jobs.enqueue("tell_of_other_platform", other.platform, other=other.pk)
        standing.harvest_if_due()


def _news(standing: Standing) -> set[str]:
    return {f"{start:%Y-%m}" for start in standing.late} | ({"failure"} if standing.failure else set())


def _told(standing: Standing) -> set[str]:
    return set(standing.schedule.told if standing.schedule else ())


@jobs.handler("tell_of_other_platform", "Tell of another platform's late reports")
def tell_of_other_platform(run: jobs.Run, other: int) -> None:
    """Each late month is told once, and a failure once until a harvest has worked."""
    if not (found := OtherPlatform.objects.filter(pk=other).first()):
        return
    standing, platform = Standing(found), found.platform
    if new := _news(standing) - _told(standing):
        what = f"the harvest of {found} failed" if "failure" in new else f"reports of {found} are late"
        context = {"standing": standing, "path": reverse("other-platform", args=[platform.pk, found.pk])}
        get_connection().send_messages(
            [
                mail.message(person.email, f"{platform.name}: {what}", "other_platform", platform=platform, **context)
                for person in recipients(platform)
            ]
        )
    Schedule.objects.filter(other_platform=found).update(told=sorted(_news(standing)))
