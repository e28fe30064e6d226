import datetime as dt
import secrets
from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from reports.models.fields import StoredFileField
from reports.models.institutions import Institution
from reports.models.jobs import Job
from reports.models.months import Month, Restatement
from reports.models.partners import Partner
from reports.models.platforms import Platform, Provider
from reports.models.users import Role

INVITATION_DAYS = 14


def new_secret() -> str:
    return secrets.token_hex(16)


def new_expiry() -> dt.datetime:
    return timezone.now() + dt.timedelta(days=INVITATION_DAYS)


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def live(self) -> Self:
        """Those that have not expired, and that their maker could still make."""
        held = Role.objects.filter(user=models.OuterRef("invited_by"))
        as_colleague = held.filter(institution=models.OuterRef("institution"))
        entitled = (
            models.Q(invited_by__is_staff=True)
            | models.Q(models.Exists(held.publishers().filter(provider=models.OuterRef("provider"))))
            | models.Q(models.Exists(as_colleague), kind=Role.Kind.LIBRARIAN)
            | models.Q(models.Exists(as_colleague.filter(kind=models.OuterRef("kind"))))
        )
        backed = models.Q(provider=None) | models.Q(entitled, invited_by__is_active=True)
        return self.filter(backed, expires_at__gt=timezone.now())

    def with_state(self) -> Self:
        """Adds `is_live`."""
        return self.annotate(is_live=models.Exists(Invitation.objects.live().filter(pk=models.OuterRef("pk"))))


class Invitation(models.Model):
    """A role that waits for its person. One without a provider makes the first staff user."""

    email = models.EmailField("e-mail address", blank=True)
    kind = models.CharField(max_length=16, choices=Role.Kind, blank=True)
    provider = models.ForeignKey(Provider, models.CASCADE, null=True, blank=True, related_name="invitations")
    institution = models.ForeignKey(Institution, models.CASCADE, null=True, blank=True, related_name="invitations")
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, blank=True, related_name="invitations")
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    # A link holds this with a signature, so a copy of the database does not give the link away.
    secret = models.CharField(max_length=32, unique=True, default=new_secret, editable=False)
    expires_at = models.DateTimeField(default=new_expiry)

    objects = InvitationQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Invitation of {self.email or 'the first staff user'}"

    @property
    def place(self) -> Institution | Partner | None:
        """None for a role at the provider itself."""
        return self.institution or self.partner

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()


class SavedReport(models.Model):
    class Span(models.TextChoices):
        MONTH = "month", "The newest month"
        YEAR = "year", "The calendar year so far"
        TWELVE = "twelve", "The last 12 months"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="saved_reports")
    platform = models.ForeignKey(Platform, models.CASCADE, related_name="saved_reports")
    institution = models.ForeignKey(Institution, models.CASCADE, null=True, blank=True, related_name="saved_reports")
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, blank=True, related_name="saved_reports")
    name = models.CharField(max_length=120)
    report = models.CharField(max_length=8)
    query = models.TextField(help_text="Of the report builder's address, without its dates.")
    span = models.CharField("months", max_length=8, choices=Span, default=Span.MONTH)
    format = models.CharField(
        max_length=4, choices=[("xlsx", "Excel"), ("tsv", "TSV"), ("json", "JSON")], default="xlsx"
    )
    by_email = models.BooleanField("E-mail it to me when a month is published", default=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class News(models.Model):
    """That a month was published, or with a restatement that it changed. It is deleted once the e-mails are queued."""

    month = models.ForeignKey(Month, models.CASCADE, related_name="+")
    restatement = models.ForeignKey(Restatement, models.CASCADE, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "news"

    def __str__(self) -> str:
        return f"News of {self.month}"


class Export(models.Model):
    """A file that a job writes for one person, or without one for the public download page."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="exports")
    institution = models.ForeignKey(Institution, models.CASCADE, null=True, blank=True, related_name="+")
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, blank=True, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="+")
    job = models.ForeignKey(Job, models.CASCADE, null=True, related_name="+")
    name = models.CharField(max_length=300)
    digest = models.CharField(max_length=64, help_text="Of the request, and of the figures when it was made.")
    content = models.CharField(max_length=64, blank=True, default="", help_text="A digest of the partner's, then.")
    file = StoredFileField(blank=True)
    size = models.BigIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name
