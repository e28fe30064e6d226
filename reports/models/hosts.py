from django.db import models
from django.db.models import Q

from reports.models.platforms import Provider


class HostName(models.Model):
    """A further name under which the installation answers, for one provider."""

    provider = models.ForeignKey(Provider, models.CASCADE, related_name="host_names")
    name = models.CharField(max_length=253)
    is_portal = models.BooleanField(default=False, help_text="Links in e-mail lead here.")
    approved = models.BooleanField(default=False, help_text="By staff. Until then it is not in use.")

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["provider", "name"], name="one_claim_a_host_name"),
            # A claim that waits blocks nobody, so that a name cannot be kept from its owner.
            models.UniqueConstraint(fields=["name"], condition=Q(approved=True), name="one_provider_a_host_name"),
        ]

    def __str__(self) -> str:
        return self.name
