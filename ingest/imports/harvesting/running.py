"""Starts a harvest, and works through its parts. All its state is in the database, so it resumes after a kill."""

import datetime as dt
import time
from collections.abc import Callable
from dataclasses import asdict

from django.db import transaction
from django.db.models import Count, Min, Q
from django.utils import timezone

from ingest.counting import staleness
from ingest.imports import storing
from ingest.imports.harvesting import planning
from ingest.imports.harvesting.answers import Meaning
from ingest.imports.harvesting.client import Client
from ingest.imports.harvesting.steps import GiveUp, Learned, Step
from ingest.models.harvesting import HarvestPart, HarvestRun
from reports.core import fetching, jobs, stopping
from reports.core.errors import UserError, shown
from reports.core.jobs.recovery import hand_back, requeue_abandoned
from reports.core.periods import add_months
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Job
from reports.models.jobs import LONGEST_PAUSE

MOST_MONTHS = 120
MOST_QUEUED = 20  # Reports that the service is working on at once.
# A worker has few threads, and e-mail and exports need them too. So it lets go after this long, or for a longer wait.
TURN = dt.timedelta(minutes=1)
SHORT_WAIT = dt.timedelta(seconds=3)
STOPPED, REPLACED = "It was stopped.", "A newer harvest took its place."
State = HarvestPart.State


def start(harvest: HarvestRun) -> HarvestRun:
    """Save it and enqueue its job. It takes the place of an unfinished one for the same reports. Raises UserError."""
    _check(harvest)
    if harvest.other_platform and not harvest.other_platform.pk:
        harvest.other_platform = harvest.platform.other_platforms.get_or_create(name=harvest.other_platform.name)[0]
    names = ("other_platform", "release", "customer_id", "first_month", "last_month")
    twins = harvest.platform.harvest_runs.filter(ended_at=None, **{name: getattr(harvest, name) for name in names})
    requeue_abandoned()
    with transaction.atomic():
        staleness.lock(harvest.platform)
        Job.objects.filter(pk__in=twins.values("job"), state=Job.State.WAITING).update(
            state=Job.State.DONE, finished_at=timezone.now()
        )
        for twin in twins:
            stop(twin, REPLACED)
        harvest.save()
        harvest.job = jobs.enqueue("harvest", harvest.platform, harvest=harvest.pk)
        harvest.save(update_fields=["job"])
    return harvest


def _check(harvest: HarvestRun) -> None:
    platform, newest = harvest.platform, add_months(harvest.platform.today(), -1)
    if harvest.first_month > newest:
        raise UserError(f"{harvest.first_month:%Y-%m} has not ended, so no service has its reports.")
    if harvest.last_month > newest:
        harvest.last_month, harvest.notes = newest, [f"The months after {newest:%Y-%m} have not ended."]
    if add_months(harvest.first_month, MOST_MONTHS) <= harvest.last_month:
        raise UserError(f"A harvest covers at most {MOST_MONTHS} months.")
    is_ours = platform.provider.institutions.filter(customer_id=harvest.customer_id).exists()
    if harvest.other_platform and not is_ours and not (harvest.api_key or harvest.requestor_id):
        raise UserError(f"Give the API key or requestor id that {harvest.other_platform} issued to you.")
    if not (harvest.other_platform or is_ours or harvest.customer_id in ("", WORLD_ID)):
        raise UserError(f"{platform.provider} has no institution with the customer id {shown(harvest.customer_id)}.")
    if not harvest.by_operator:
        fetching.check_url(harvest.url)


def stop(harvest: HarvestRun, why: str = STOPPED) -> None:
    """Its job ends after the request that it is making, and makes available what has come."""
    _end(harvest, why)
    Job.objects.filter(pk=harvest.job_id or 0, state=Job.State.WAITING).update(retry_at=None)


def _end(harvest: HarvestRun, problem: str) -> None:
    unfinished = HarvestRun.objects.filter(pk=harvest.pk, ended_at=None)
    unfinished.update(ended_at=timezone.now(), problem=problem, api_key="", requestor_id="")


def run_here(harvest: HarvestRun, say: Callable[[str], None]) -> None:
    """For a command. Should a worker be quicker to claim the job, this waits for it."""
    job = Job.objects.get(pk=harvest.job_id or 0)
    try:
        while job.state in (Job.State.WAITING, Job.State.RUNNING):
            jobs.run_job(job.pk, lambda running: say(running.message))
            job.refresh_from_db()
            if job.state in (Job.State.WAITING, Job.State.RUNNING):
                time.sleep(1)
                requeue_abandoned()
    except KeyboardInterrupt:
        stop(harvest)  # Or a worker would go on sending credentials to a URL that was perhaps a mistake.
        hand_back()
        raise
    if job.state == Job.State.FAILED:
        raise UserError(job.error)
    harvest.refresh_from_db()


def work(run: jobs.Run, harvest: HarvestRun) -> None:
    """The job. It may put itself back in the queue."""
    try:
        if not harvest.ended_at and not _Turn(run, harvest).work():
            return
        _end(harvest, _nothing_found(harvest))
    except (GiveUp, fetching.Refused) as error:
        _end(harvest, str(error))
    run.progress(1, "Making the months available")
    sentences = storing.finish(harvest.platform).sentences()
    harvest.refresh_from_db()
    harvest.notes += [each for each in sentences if each not in harvest.notes]
    harvest.save(update_fields=["notes"])


def _nothing_found(harvest: HarvestRun) -> str:
    others = harvest.parts.exclude(state__in=(State.NOT_OFFERED, State.NO_CREDENTIAL))
    if harvest.had or others.exists() or not (part := harvest.parts.order_by("-state", "position").first()):
        return ""
    if part.state == State.NO_CREDENTIAL:
        return "There is no API key or requestor id to ask with. Give one, or load the libraries' own."
    return f"The service gave no report of Release {harvest.release}. Check the URL and the release. {part.message}"


class _Turn:
    def __init__(self, run: jobs.Run, harvest: HarvestRun) -> None:
        self._run, self._harvest, self._ends = run, harvest, timezone.now() + TURN
        self._client, self._learned = Client(harvest), Learned(**harvest.learned)
        institutions = harvest.platform.provider.institutions.values_list("customer_id", "name")
        self._names = {**dict(institutions), WORLD_ID: WORLD_NAME}

    def work(self) -> bool:
        """Whether no part is left."""
        harvest, in_worker = self._harvest, not self._run.listener
        if not harvest.is_planned:
            self._plan()
        while HarvestRun.objects.filter(pk=harvest.pk, ended_at=None).exists():
            part, due = self._next()
            if not part:
                break
            now = timezone.now()
            if due > now:
                self._tell(f"Waiting until {due:%H:%M:%S} UTC. {part.message}")
            if in_worker and (due > now + SHORT_WAIT or now > self._ends):
                retry_at = min(max(due, now + dt.timedelta(seconds=1)), now + LONGEST_PAUSE / 2)
                self._run.claimed().update(state=Job.State.WAITING, attempts=0, retry_at=retry_at)
                return False
            if due > now:
                time.sleep((due - now).total_seconds())
            else:
                self._ask(part)
            stopping.check()
        return True

    def _plan(self) -> None:
        harvest = self._harvest
        parts, harvest.had = planning.plan(harvest)
        self._learned.has_answered = harvest.had > 0
        with self._run.final_write():
            HarvestPart.objects.bulk_create(parts, batch_size=500)
            harvest.is_planned, harvest.learned = True, asdict(self._learned)
            harvest.save(update_fields=["is_planned", "had", "learned"])

    def _next(self) -> tuple[HarvestPart | None, dt.datetime]:
        """The part to ask for, and when."""
        now, waiting = timezone.now(), self._harvest.parts.filter(state=State.WAITING)
        queued = waiting.aggregate(count=Count("next_try"), first=Min("next_try"))
        fresh = waiting.filter(next_try=None).first() if queued["count"] < MOST_QUEUED else None
        if queued["count"] and (queued["first"] <= now or not fresh):
            part, due = waiting.filter(next_try=queued["first"]).first(), queued["first"]
        else:
            part, due = fresh, now
        return part, max(due, self._harvest.paused_until or now)

    def _ask(self, part: HarvestPart) -> None:
        harvest, step = self._harvest, Step(self._harvest, self._learned, part)
        with self._run.final_write():
            if step.settle_without_asking():
                return
        self._tell(f"{self._names.get(part.customer_id, part.customer_id)}: {part}")
        answer = self._client.fetch(step.query, step.secrets)
        if answer.meaning is Meaning.TOO_SLOW and not self._learned.has_answered and not self._client.is_alive():
            raise GiveUp(answer.text)
        with self._run.final_write():
            step.take(answer)
            harvest.learned = asdict(self._learned)
            harvest.save(update_fields=["learned", "notes", "paused_until"])

    def _tell(self, message: str) -> None:
        """Parts split and multiply, but the positions stay."""
        waiting = Q(state=State.WAITING)
        counts = self._harvest.parts.aggregate(
            every=Count("position", distinct=True), left=Count("position", distinct=True, filter=waiting)
        )
        self._run.progress(1 - counts["left"] / counts["every"], message)
