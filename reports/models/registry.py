"""The COUNTER Registry's records of a platform's API and its notices."""

from django.db import models

from reports.models.fields import ListField, choices
from reports.models.platforms import Platform


class ApiService(models.Model):
    platform = models.ForeignKey(Platform, models.CASCADE, related_name="api_services")
    release = models.CharField(max_length=3, choices=choices(("5.1", "5")))
    url = models.URLField("URL", blank=True, help_text="Blank: this installation's own address.")
    contact = models.EmailField(blank=True)
    customer_id_info = models.TextField("how to get a customer id", blank=True)
    requestor_id_required = models.BooleanField(default=False)
    requestor_id_note = models.TextField(blank=True)
    api_key_required = models.BooleanField("API key required", default=True)
    api_key_note = models.TextField("API key note", blank=True)
    platform_required = models.BooleanField(default=False)
    platform_note = models.TextField(blank=True)
    credentials_expire = models.BooleanField(default=False)
    credentials_expire_note = models.TextField(blank=True)
    request_limits = models.BooleanField(
        default=True,
        help_text="Whether the public page and /status name a limit. COUNTERWEB_SUSHI_REQUESTS_PER_MINUTE sets it.",
    )
    request_limits_note = models.TextField(blank=True)

    class Meta:
        verbose_name = "API service"
        constraints = [models.UniqueConstraint(fields=["platform", "release"], name="one_service_a_release")]

    def __str__(self) -> str:
        return f"{self.platform}, Release {self.release}"


class Notification(models.Model):
    class Type(models.TextChoices):
        INFORMATION = "information"
        DATA_EDIT = "data_edit"
        MAINTENANCE = "maintenance"
        OUTAGE = "outage"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="notifications")
    type = models.CharField(max_length=16, choices=Type, default=Type.INFORMATION)
    subject = models.CharField(max_length=200)
    message = models.TextField()
    start_date = models.DateField()
    end_date = models.DateField(null=True, blank=True)
    reports = ListField(verbose_name="reports concerned")

    class Meta:
        ordering = ["-start_date", "-id"]

    def __str__(self) -> str:
        return self.subject
