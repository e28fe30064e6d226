"""Judges whole logs by what became of their lines, once their days are counted."""

import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Min, Q, Sum

from ingest.counting import reasons, staleness
from ingest.counting.symptoms import ASSETS, BATCH, BATCH_READERS, DIAGNOSES, READER_REASONS, Diagnosis
from ingest.events import Doubt
from ingest.models import Log, LogWarning, Symptom, Tally
from ingest.months import log_warnings
from reports.models import Platform

_LOGS_AT_ONCE = 500
_LEAST_DOUBLE_CLICKS = 20
_EARLIER_LOGS = 10
_LEAST_MATCHES = 20  # The fewest lines with a rule that say what is usual, and the fewest whose lack is a sign.
_WITH_OTHERS = "With the other small logs of its source and day: "
_BEFORE_RULES = (*reasons.UNREADABLE, "closed_month", "repeat", "method", "status")


def diagnose(platform: Platform) -> None:
    """Renew the warnings of each log that has lines on a day that was counted since the last time."""
    days = dict(platform.days.filter(needs_diagnosis=True).values_list("date", "counted"))
    if not days:
        return
    tallied = Tally.objects.filter(log__platform=platform, day__in=list(days)).values("log")
    least = min(each.least_lines for each in DIAGNOSES)
    judged = platform.logs.filter(pk__in=tallied, lines__gte=least).annotate(log_format=Min("parts__log_format"))
    logs = iter(judged.select_related("source").order_by("last_day", "pk"))
    history = _History()
    while some := list(itertools.islice(logs, _LOGS_AT_ONCE)):
        found = _doubts(some, history)
        with transaction.atomic():
            staleness.lock(platform)  # A withdrawal takes it too.
            counted = platform.logs.filter(pk__in=[log.pk for log in some]).exclude(state=Log.State.WITHDRAWN)
            kept = set(counted.values_list("pk", flat=True))
            log_warnings.replace(LogWarning.Stage.COUNT, {log: found[log] for log in some if log.pk in kept})
    for date, revision in days.items():
        platform.days.filter(date=date, counted=revision).update(needs_diagnosis=False)


def _doubts(logs: Sequence[Log], history: "_History") -> dict[Log, list[Doubt]]:
    outcomes, symptoms = _outcomes(logs), defaultdict(list)
    for symptom in Symptom.objects.filter(log__in=logs):
        symptoms[symptom.log_id].append(symptom)
    return {
        log: [*_from_symptoms(symptoms[log.pk], outcomes[log.pk]), *history.lost_rules(log, outcomes[log.pk])]
        for log in logs
    }


def _outcomes(logs: Sequence[Log]) -> dict[int, Counter[str]]:
    """Each log's lines by reason, without its assets."""
    found: dict[int, Counter[str]] = defaultdict(Counter)
    for log, reason, lines in Tally.objects.filter(log__in=logs).values_list("log", "reason").annotate(Sum("lines")):
        found[log][reason] = lines
    for log, lines in Symptom.objects.filter(log__in=logs, kind=ASSETS).values_list("log").annotate(Sum("lines")):
        found[log]["no_rule"] -= lines
    return found


def _from_symptoms(symptoms: list[Symptom], outcome: Counter[str]) -> list[Doubt]:
    readers = sum(outcome[reason] for reason in READER_REASONS)
    in_batches = sum(each.lines for each in symptoms if each.kind == BATCH_READERS)
    by_topic: dict[str, Doubt] = {}
    for prefix, lines, start in (("", readers, ""), (BATCH, in_batches, _WITH_OTHERS)):
        for diagnosis in DIAGNOSES if lines else ():
            if text := _fitting(diagnosis, [each for each in symptoms if each.kind == prefix + diagnosis.kind], lines):
                by_topic.setdefault(diagnosis.topic, Doubt(diagnosis.kind, start + text))
    if (doubled := outcome["double_click"]) >= _LEAST_DOUBLE_CLICKS and doubled * 2 > readers:
        text = (
            f"{doubled / readers:.0%} of the readers' lines are double clicks. Either readers cannot be told apart, or "
            "the log has each request more than once, or a URL rule matches what a page loads again and again. Check "
            "the IP address, user id and time in the lines as they were read, and the double clicks' samples."
        )
        by_topic.setdefault("readers", Doubt("double_clicks", text))
    return list(by_topic.values())


def _fitting(diagnosis: Diagnosis, symptoms: list[Symptom], readers: int) -> str | None:
    """The warning's text, if the symptoms are enough for it."""
    by_subject, witnesses = Counter[str](), defaultdict[str, set[int]](set)
    for symptom in sorted(symptoms, key=lambda each: each.subject):
        by_subject[symptom.subject] += symptom.lines
        witnesses[symptom.subject].update(symptom.witnesses)
    commonest = {
        subject: lines
        for subject, lines in by_subject.most_common(diagnosis.subjects)
        if len(witnesses[subject]) >= diagnosis.least_witnesses
    }
    lines = sum(commonest.values())
    if lines < max(diagnosis.least_lines, diagnosis.least_share * readers):
        return None
    return diagnosis.text.format(lines=lines, share=min(lines / readers, 1), subject=next(iter(commonest)))


class _History:
    """Compares a log with the earlier ones of its source and format. Logs are asked about from the oldest on."""

    def __init__(self) -> None:
        self._warned: set[int] = set()
        self._settled: dict[tuple[object, ...], float] = {}  # Spares a day of many small logs the same queries.

    def lost_rules(self, log: Log, outcome: Counter[str]) -> Iterator[Doubt]:
        tried, matched = _tried_and_matched(outcome)
        if outcome["no_rule"] < _LEAST_MATCHES or matched * 2 >= tried or not (usual := self._usual_share(log)):
            return
        expected = usual * tried
        if matched * 2 < expected and expected - matched >= _LEAST_MATCHES:
            self._warned.add(log.pk)
            yield Doubt(
                "no_rule",
                f"A URL rule matches {matched / tried:.1%} of its lines, against {usual:.1%} in the earlier logs of "
                f"{log.source}, with images, scripts and styles aside. The site's URLs may have changed, and that "
                "usage would be lost. Look at the unmatched URLs, and add a rule.",
            )

    def _usual_share(self, log: Any) -> float:
        key = (log.source_id, log.log_format, log.last_day)
        if key in self._settled:
            return self._settled[key]
        shares = list(self._earlier_shares(log))
        usual = statistics.median(shares) if shares else 0
        if len(shares) == _EARLIER_LOGS:
            self._settled[key] = usual
        return usual

    def _earlier_shares(self, log: Any) -> Iterator[float]:
        """The newest first. A log with this warning is no measure. Once that is accepted, those before it are none."""
        warnings = LogWarning.objects.filter(log__source=log.source_id, kind="no_rule").exclude(log=log)
        accepted = set(warnings.exclude(accepted_at=None).values_list("log", flat=True))
        alike = log.source.logs.filter(
            Q(last_day__lt=log.last_day) | Q(pk__lt=log.pk, last_day__isnull=False),
            lines__gte=_LEAST_MATCHES,
            parts__log_format=log.log_format,
        )
        sound = alike.exclude(pk__in=warnings.unaccepted().values("log")).exclude(pk__in=self._warned - accepted)
        earlier = list(sound.distinct().order_by("-last_day", "-pk")[:_EARLIER_LOGS])
        outcomes = _outcomes(earlier)
        for each in earlier:
            tried, matched = _tried_and_matched(outcomes[each.pk])
            if tried >= _LEAST_MATCHES:
                yield matched / tried
            if each.pk in accepted:
                return


def _tried_and_matched(outcome: Counter[str]) -> tuple[int, int]:
    tried = sum(lines for reason, lines in outcome.items() if reason not in _BEFORE_RULES)
    return tried, tried - outcome["no_rule"]
