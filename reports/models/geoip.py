import datetime as dt
from typing import NamedTuple

from django.db import models

from reports.models.fields import StoredFileField
from reports.models.platforms import Platform


class Credit(NamedTuple):
    """The words and the link that a licence asks for on pages that show its results."""

    text: str
    url: str


# By a word in the file's database type.
_CREDITS = {
    "geolite": Credit(
        "This product includes GeoLite data created by MaxMind, available from maxmind.com", "https://www.maxmind.com"
    ),
    "dbip": Credit("IP Geolocation by DB-IP", "https://db-ip.com"),
    "ipinfo": Credit("IP address data powered by IPinfo", "https://ipinfo.io"),
    "ip2location": Credit("This site uses the IP2Location LITE database", "https://lite.ip2location.com"),
    "geoip": Credit("This product includes GeoIP data created by MaxMind", "https://www.maxmind.com"),
}


class GeoIpFile(models.Model):
    """Gives IP addresses their country and subdivision. On each day, the last one loaded among those begun holds."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="geoip_files")
    valid_from = models.DateField(default=dt.date.min)
    name = models.TextField()
    database_type = models.TextField(help_text="As the file states it, such as GeoLite2-City.")
    built_on = models.DateField(null=True)
    has_subdivisions = models.BooleanField(default=False)
    file = StoredFileField(help_text="Its networks, as `ingest.counting.locations` keeps them.")

    class Meta:
        verbose_name = "GeoIP file"
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def credit(self) -> Credit | None:
        """Copies of the free databases often have the vendor only in the file's name."""
        for text in (self.database_type, self.name):
            for word, credit in _CREDITS.items():
                if word in text.lower().replace("-", ""):
                    return credit
        return None
