import datetime as dt
from zoneinfo import ZoneInfo

from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone

from reports.counter.release5 import REPOSITORY_HOSTS
from reports.counter.vocabulary import ACCESS_TYPES
from reports.models.fields import ListField, choices

validate_platform_id = RegexValidator(
    r"\A[A-Za-z][A-Za-z0-9_./]{0,15}[A-Za-z0-9]\Z",
    "A platform id has 2 to 17 letters, digits, _ . or /. It starts with a letter and ends in a letter or digit.",
)


class Provider(models.Model):
    """A publisher or host. It owns platforms and institutions, and sees nothing of another provider's."""

    name = models.CharField(max_length=200, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Platform(models.Model):
    class UnknownItems(models.TextChoices):
        HOLD = "hold", "Hold their usage until the catalog has them"
        CREATE = "create", "Make catalog entries from what the log says"

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="platforms")
    key = models.CharField("platform id", max_length=17, unique=True, validators=[validate_platform_id])
    name = models.CharField(max_length=200)
    host_types = ListField()

    # How it is counted: the keys of platform.toml.
    timezone = models.CharField("time zone", max_length=64, default="UTC")
    ai_metrics = models.BooleanField("AI metrics", default=True)
    access_type = models.CharField(max_length=16, choices=choices(ACCESS_TYPES), default="Controlled")
    unknown_items = models.CharField(max_length=8, choices=UnknownItems, default=UnknownItems.HOLD)
    grace_days = models.PositiveSmallIntegerField(default=3)
    self_publishing = models.BooleanField(default=True, db_default=True, help_text="Off: months are published by hand.")
    review_restatements = models.BooleanField(
        default=False, db_default=False, help_text="What commands, the API and watched folders change waits too."
    )
    attribute_by_ip_too = models.BooleanField(
        "attribute by IP too", default=False, db_default=False, help_text="Also where a line names an institution."
    )
    excluded_ips = ListField()
    trusted_proxies = ListField()
    tdm_ips = ListField()
    tdm_users = ListField()
    url_rules = models.JSONField("URL rules", default=list, blank=True)
    log_fields = models.JSONField(default=dict, blank=True)

    switch_complete = models.BooleanField(
        default=False, db_default=False, editable=False, help_text="No more of the old service's reports will come."
    )

    # Who sees The World.
    global_reports = models.BooleanField(default=True, help_text="Any valid credential may harvest The World.")
    public_usage = models.BooleanField(default=False, help_text="Anyone may download the global reports.")

    # What keeps harvesters' settings working after a switch from another service, or when a platform is added.
    old_paths = ListField(db_default="", help_text="Further paths under which the COUNTER API answers.")
    old_names = ListField(db_default="", help_text="Further values of the parameter platform that mean this one.")
    is_default = models.BooleanField(
        default=False, db_default=False, help_text="It answers the calls that name none of its provider's platforms."
    )

    # Its record in the COUNTER Registry.
    registry_id = models.UUIDField("Registry id", null=True, blank=True)
    abbreviation = models.CharField(max_length=50, blank=True)
    description = models.TextField(blank=True)
    address = models.TextField(blank=True)
    country = models.CharField(max_length=2, blank=True)
    website = models.URLField(blank=True)
    contact = models.EmailField(blank=True)
    r51_reports = ListField(verbose_name="Release 5.1 reports", help_text="Blank: those of its host types.")
    r5_reports = ListField(verbose_name="Release 5 reports", help_text="Blank: those of its host types.")
    audit_status = models.CharField(max_length=100, blank=True)
    audit_date = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["name", "key"]

    def __str__(self) -> str:
        return self.name

    @property
    def registry_record(self) -> str:
        return f"https://registry.countermetrics.org/platform/{self.registry_id}" if self.registry_id else ""

    @property
    def is_repository(self) -> bool:
        return not set(REPOSITORY_HOSTS).isdisjoint(self.host_types)

    def today(self) -> dt.date:
        return timezone.now().astimezone(ZoneInfo(self.timezone)).date()
