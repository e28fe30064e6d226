from django.db import models

from reports.models.platforms import Provider


class Brand(models.Model):
    """How a provider's portal names itself and looks."""

    provider = models.OneToOneField(Provider, models.CASCADE, related_name="brand")
    name = models.CharField(max_length=80, blank=True)
    colour = models.CharField(max_length=7, blank=True)
    logo = models.BinaryField(null=True)  # A small PNG that we wrote ourselves.
    logo_digest = models.CharField(max_length=16, blank=True, editable=False)
    support_email = models.EmailField("support e-mail address", blank=True)
    help_url = models.URLField("link to help", max_length=500, blank=True)
    privacy_url = models.URLField("link to your privacy notice", max_length=500, blank=True)
    accessibility_url = models.URLField("link to your accessibility statement", max_length=500, blank=True)

    def __str__(self) -> str:
        return self.name or self.provider.name

    @property
    def links(self) -> list[tuple[str, str]]:
        named = {"Help": self.help_url, "Privacy": self.privacy_url, "Accessibility": self.accessibility_url}
        return [(label, url) for label, url in named.items() if url]
