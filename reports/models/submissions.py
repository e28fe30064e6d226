from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A form that a browser has sent, so that it is not carried out twice. It holds none of the form's content."""

    digest = models.CharField(max_length=64, unique=True)
    browser = models.CharField(max_length=64, db_index=True, help_text="A hash of its CSRF cookie.")
    finished = models.BooleanField(default=False)
    location = models.TextField(blank=True, help_text="Where the answer led, if it was a redirect.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Submission {self.pk}"
