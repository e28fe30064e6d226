"""Tells publishers by e-mail of months that are held back, and before COUNTER's deadline."""

import datetime as dt

from django.conf import settings
from django.core.mail import get_connection
from django.urls import reverse

from ingest.models.uploads import Reminder
from ingest.months import coverage
from reports.core import mail
from reports.core.jobs import COUNT
from reports.core.web import hosts
from reports.models import Platform, User

NOTICE = dt.timedelta(days=7)


def due(platform: Platform) -> list[tuple[str, coverage.Coverage]]:
    """What its publishers have not yet been told, as pairs of a Reminder.Kind and a month."""
    told = set(Reminder.objects.filter(platform=platform).values_list("kind", "month"))
    # While logs are still being counted, what holds a month back may be about to go.
    settled = platform.logs.exists() and not platform.jobs.filter(queue=COUNT).unfinished().exists()
    found = []
    for each in coverage.unpublished(platform):
        if each.deadline - NOTICE <= each.today <= each.deadline + NOTICE:
            found.append((Reminder.Kind.DEADLINE.value, each))
        if each.held and settled and not each.month.unpublished_at:
            found.append((Reminder.Kind.HELD.value, each))
    return [(kind, each) for kind, each in found if (kind, each.month.start) not in told]


def recipients(platform: Platform) -> list[User]:
    """Its publishers, or without any the staff."""
    active = User.objects.filter(is_active=True)
    return list(active.filter(roles__in=platform.provider.roles.publishers()) or active.filter(is_staff=True))


def send(platform: Platform) -> None:
    """One message for all that is due. It is noted afterwards, so a crash may repeat it but cannot lose it."""
    news, people = due(platform), recipients(platform)
    if not (news and people and settings.EMAIL_ENABLED):
        return
    months = list({each.month.start: each for _, each in news}.values())
    origin = hosts.origin(platform.provider_id)
    links = [(each, origin + reverse("month", args=[platform.pk, str(each.month)])) for each in months]
    subject = f"{platform.name}: {_headline(news, len(months))}"
    messages = [mail.message(person.email, subject, "months", platform=platform, months=links) for person in people]
    get_connection().send_messages(messages)
    noted = [Reminder(platform=platform, kind=kind, month=each.month.start) for kind, each in news]
    Reminder.objects.bulk_create(noted, ignore_conflicts=True)


def _headline(news: list[tuple[str, coverage.Coverage]], months: int) -> str:
    for kind, each in news:
        if kind == Reminder.Kind.DEADLINE:
            verb = "was" if each.overdue else "is"
            return f"{each.month.start:%B %Y} {verb} due by {each.deadline.day} {each.deadline:%B}"
    state = "ready to publish" if all(each.ready for _, each in news) else "held back"
    return f"{months} months are {state}" if months > 1 else f"{news[0][1].month.start:%B %Y} is {state}"
