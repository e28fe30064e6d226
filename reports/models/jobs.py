import datetime as dt
from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from reports.models.platforms import Platform

LONGEST_PAUSE = dt.timedelta(minutes=10)  # Before a job's next try.


def around_now(seconds: float) -> tuple[dt.datetime, dt.datetime]:
    """The times that count as recent. It ends too, since after the clock is put back old times lie in the future."""
    return timezone.now() - dt.timedelta(seconds=seconds), timezone.now() + dt.timedelta(seconds=seconds)


class JobQuerySet(models.QuerySet["Job"]):
    def unfinished(self) -> Self:
        return self.filter(state__in=(Job.State.WAITING, Job.State.RUNNING))

    def due(self) -> Self:
        now = timezone.now()  # A time beyond the longest pause was set before the clock was put back.
        return self.filter(state=Job.State.WAITING).exclude(retry_at__gt=now, retry_at__lte=now + LONGEST_PAUSE)


class Job(models.Model):
    """Work for a Celery worker or a command. This row is the truth; the broker's message is only a hint."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    REFUSED = "refused"  # The result of a job that failed with a message written for its user.

    kind = models.CharField(max_length=50)
    queue = models.CharField(max_length=10)
    platform = models.ForeignKey(Platform, models.CASCADE, null=True, blank=True, related_name="jobs")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="jobs")
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    message = models.TextField(blank=True)
    result = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    token = models.CharField(max_length=32, blank=True, help_text="New with each claim.")
    owner = models.TextField(blank=True, help_text="The process that claimed it.")
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    retry_at = models.DateTimeField(null=True, blank=True, help_text="After a passing fault, when to try again.")
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Job {self.pk}: {self.kind}"


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> Self:
        return self.filter(heartbeat_at__range=around_now(90))


class Worker(models.Model):
    """The heartbeat of a Celery worker."""

    name = models.CharField(max_length=200, primary_key=True)
    queue = models.CharField(max_length=10)
    heartbeat_at = models.DateTimeField()

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class LastRun(models.Model):
    """When a periodic function, or a backup, last succeeded."""

    BACKUP = "backup"

    name = models.CharField(max_length=100, primary_key=True)
    ended_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def note(cls, name: str) -> None:
        # Some functions run every few seconds, and each write waits for the disk.
        if not cls.objects.filter(name=name, ended_at__range=around_now(15)).exists():
            cls.objects.update_or_create(name=name, defaults={"ended_at": timezone.now()})


class Lease(models.Model):
    """A process that reads stored files outside a job, as a backup does. The sweep waits for it."""

    owner = models.TextField()
    started_at = models.DateTimeField(auto_now_add=True)
    heartbeat_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.owner


class Orphan(models.Model):
    """A stored file that no row names. It is deleted once nothing can still be using it."""

    name = models.CharField(max_length=200, primary_key=True)
    found_at = models.DateTimeField(auto_now_add=True)
    wanted_gone = models.BooleanField(default=False, help_text="It was deleted on purpose, so it gets no grace time.")

    def __str__(self) -> str:
        return self.name
