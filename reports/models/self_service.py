"""What libraries ask for, and what they are told."""

from django.conf import settings
from django.db import models

from reports.models.fields import ListField
from reports.models.institutions import Institution
from reports.models.platforms import Provider


class AccessRequest(models.Model):
    """From the sign-in page, so nothing in it is proven."""

    provider = models.ForeignKey(Provider, models.CASCADE, related_name="access_requests")
    name = models.CharField("your name", max_length=200)
    email = models.EmailField("e-mail address")
    institution_name = models.CharField("your institution", max_length=300)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["provider", "email"], name="one_access_request")]

    def __str__(self) -> str:
        return f"Request of {self.email}"


class AccessEvent(models.Model):
    """That someone gained or lost a role at an institution. It outlasts the role, so no visit goes unseen."""

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="access_events")
    email = models.EmailField()
    joined = models.BooleanField()
    cause = models.CharField(max_length=400)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.email} {'gained' if self.joined else 'lost'} access to {self.institution}: {self.cause}."


class RangeProposal(models.Model):
    """A library's wish for other IP ranges. As a difference, it still holds after the publisher's own changes."""

    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        DECLINED = "declined"

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="range_proposals")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    added = ListField()
    removed = ListField()
    note = models.CharField(max_length=500, blank=True)
    state = models.CharField(max_length=8, choices=State, default=State.WAITING)
    answer = models.CharField(max_length=500, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Ranges proposed by {self.institution}"
