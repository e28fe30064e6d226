"""Keeps the Usage Factor's pages quick, and reminds publishers of its deadline."""

from django.conf import settings
from django.db import transaction

from reports.core import jobs, mail
from reports.models import Platform, User
from reports.models.usage_factor import EditionReminder
from reports.usage_factor import editions, variants
from reports.usage_factor.ranking import Computation


@jobs.handler("sum-factors", "Add up requests for the Usage Factor")
def sum_factors(run: jobs.Run) -> None:
    assert run.job.platform
    for period in variants.available(run.job.platform):
        Computation(run.job.platform, period)


@jobs.periodic(6 * 3600)
def remind_of_editions() -> None:
    for platform in Platform.objects.all() if settings.EMAIL_ENABLED else ():
        if year := editions.year_due(platform):
            with transaction.atomic():
                if EditionReminder.objects.get_or_create(platform=platform, year=year)[1]:
                    for user in User.objects.filter(roles__in=platform.provider.roles.publishers(), is_active=True):
                        jobs.enqueue("edition-reminder", platform, recipient=user.pk, year=year)


@jobs.handler("edition-reminder", "Remind a publisher of the Usage Factor's deadline")
def edition_reminder(run: jobs.Run, recipient: int, year: int) -> None:
    platform = run.job.platform
    for user in User.objects.filter(pk=recipient):
        subject = f"The Usage Factors of {platform} for {year} are due"
        context = {"platform": platform, "year": year, "deadline": editions.deadline(year)}
        mail.message(user.email, subject, "edition_reminder", **context).send()
