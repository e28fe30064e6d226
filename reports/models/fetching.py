from django.core.validators import RegexValidator
from django.db import models


class TrustedHost(models.Model):
    """Pages may fetch from it although it has a private IP address, or no HTTPS."""

    host = models.CharField(
        max_length=260,
        unique=True,
        validators=[
            RegexValidator(r"\A([\w.-]+|\[[0-9A-Fa-f:.]+\])(:\d{1,5})?\Z", "Write only the host, as in a URL.")
        ],
        help_text="Such as sushi.internal.example or 10.0.0.5:8080. Without a port, it stands for every port.",
    )
    reason = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["host"]

    def __str__(self) -> str:
        return self.host
