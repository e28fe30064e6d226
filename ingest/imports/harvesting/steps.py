"""What a harvest does about each answer: wait, ask for less, try another credential, or give up."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field

from django.db.models import QuerySet
from django.utils import timezone

from ingest.imports.harvesting import credentials
from ingest.imports.harvesting.answers import Answer, Meaning
from ingest.imports.harvesting.planning import like
from ingest.imports.harvesting.queries import Query
from ingest.models.harvesting import HarvestPart, HarvestRun
from reports.core.errors import UserError
from reports.counter.vocabulary import WORLD_ID

MOST_WAITS, MOST_WAITS_OF_A_COMMAND = 125, 15  # At least two hours, and ten minutes.
LONGEST_BACKOFF = 60
LONGEST_WAIT = dt.timedelta(hours=25)  # A limit for each day is waited out by a worker, but not by a command.
LONGEST_WAIT_OF_A_COMMAND = dt.timedelta(minutes=15)
SAME_TRIES = 3
MOST_FAILURES_IN_A_ROW = 12  # The reports of three customers.
# Requests in a row that got no answer. A service that has answered before may be restarting.
MOST_SILENCES, MOST_SILENCES_IN_A_RESTART = 3, 8
_MOST_NOTES = 20
State = HarvestPart.State


class GiveUp(UserError):
    """Going on would be of no use. What has come is kept."""


@dataclass
class Learned:
    """Spares each customer the refusals that the first one met. The keys are kinds of request."""

    left_out: dict[str, list[str]] = field(default_factory=dict)
    most_months_given: dict[str, int] = field(default_factory=dict)
    fewest_months_refused: dict[str, int] = field(default_factory=dict)
    # How the first request for AI usage ended, as a part's state and message.
    ai: dict[str, list[str]] = field(default_factory=dict)
    has_answered: bool = False
    failures: int = 0
    silences: int = 0


class Step:
    """One part's turn. The caller saves the harvest and `learned`."""

    def __init__(self, harvest: HarvestRun, learned: Learned, part: HarvestPart) -> None:
        self.harvest, self.learned, self.part = harvest, learned, part
        whose = "world" if part.customer_id == WORLD_ID else "customer"
        self._kind = f"{part.label}, {whose}"
        left_out = frozenset((*part.left_out, *learned.left_out.get(self._kind, ())))
        self.query = Query(
            harvest.release, part.report_id, part.customer_id, part.first_month, part.last_month, part.ai, left_out
        )
        self._secrets = credentials.to_try(harvest, part.customer_id)

    @property
    def secrets(self) -> credentials.Secrets:
        return self._secrets[min(self.part.credential, len(self._secrets) - 1)]

    def settle_without_asking(self) -> bool:
        part, given = self.part, self.learned.most_months_given.get(self._kind)
        if not self._secrets:
            self._waiting().update(state=State.NO_CREDENTIAL, message="It has no API key or requestor id")
        elif part.ai and (first := self.learned.ai.get(self._kind)) and first[0] != State.IMPORTED:
            self._end(*first)
        elif given and given < len(part.months) >= self.learned.fewest_months_refused.get(self._kind, 10**6):
            self._replace(like(part, part.months, given))
        else:
            return False
        return True

    def take(self, answer: Answer) -> None:
        """Raises GiveUp."""
        is_silence = answer.meaning in (Meaning.TOO_SLOW, Meaning.UNREACHABLE)
        self.learned.silences = self.learned.silences + 1 if is_silence else 0
        handlers: dict[Meaning, Callable[[Answer], None]] = {
            Meaning.REPORT: self._imported,
            Meaning.UNAVAILABLE: self._unavailable,
            Meaning.QUEUED: self._put_off,
            Meaning.BUSY: self._put_off,
            Meaning.UNAUTHORIZED: self._unauthorized,
            Meaning.NOT_OFFERED: self._not_offered,
            Meaning.NEEDS_PLATFORM: self._needs_platform,
            Meaning.BAD_DATES: self._bad_dates,
            Meaning.TOO_MUCH: self._too_much,
            Meaning.BAD_DETAILS: self._bad_details,
            Meaning.BAD_REQUEST: self._bad_request,
            Meaning.FAULT: self._fault,
            Meaning.UNUSABLE: self._fail,
            Meaning.TOO_SLOW: self._too_slow,
            Meaning.UNREACHABLE: self._unreachable,
        }
        handlers[answer.meaning](answer)

    def _imported(self, answer: Answer) -> None:
        part, asked = self.part, self.part.months
        got = [start for start in asked if start in answer.months]
        parts = like(part, got, state=State.IMPORTED, imported_id=answer.report)
        for cause in set(answer.withheld.values()):
            months = [start for start in asked if answer.withheld.get(start) == cause]
            parts += like(part, months, state=State.UNAVAILABLE, message=cause[:1].upper() + cause[1:])
        # A service may cut a long period short without a word.
        parts += like(part, [start for start in asked if start not in got and start not in answer.withheld])
        if not part.ai and self.harvest.release == "5.1":
            parts += like(part, got, ai=True, left_out=sorted(self.query.left_out))
        self._replace(parts)
        self._note(answer.text)
        self._learn()

    def _learn(self) -> None:
        learned, kind = self.learned, self._kind
        learned.has_answered, learned.failures = True, 0
        learned.most_months_given[kind] = max(learned.most_months_given.get(kind, 0), len(self.part.months))
        if self.part.ai:
            learned.ai[kind] = [State.IMPORTED, ""]
        if new := self.query.left_out - set(learned.left_out.get(kind, ())):
            learned.left_out[kind] = sorted(self.query.left_out)
            whose = "The World’s " if self.part.customer_id == WORLD_ID else ""
            self._note(f"The service gave {whose}{self.part.report_id} only without {', '.join(sorted(new))}.")

    def _unavailable(self, answer: Answer) -> None:
        """It does not say which months, so the others are looked for."""
        self.learned.has_answered, self.learned.failures = True, 0
        if not self._halve(is_too_long=False):
            self._end(State.UNAVAILABLE, answer.text)

    def _put_off(self, answer: Answer) -> None:
        part, is_command = self.part, self.harvest.by_operator
        most = MOST_WAITS_OF_A_COMMAND if is_command else MOST_WAITS
        wait = dt.timedelta(seconds=max(answer.wait or 0, min(2**part.waits, LONGEST_BACKOFF)))
        if wait > (LONGEST_WAIT_OF_A_COMMAND if is_command else LONGEST_WAIT):
            raise GiveUp(f"The service asks to wait until {timezone.now() + wait:%Y-%m-%d %H:%M} UTC. {answer.text}")
        part.waits, part.message = part.waits + 1, answer.text
        if part.waits > most and answer.meaning is Meaning.BUSY:
            raise GiveUp(f"The service was still busy after {most} tries. {answer.text}")
        if part.waits > most:
            return self._end(State.FAILED, f"It was still queued after {most} tries")
        if answer.meaning is Meaning.BUSY:
            self.harvest.paused_until = timezone.now() + wait
        else:
            part.next_try = timezone.now() + wait  # Meanwhile the other parts go on.
        return part.save()

    def _unauthorized(self, answer: Answer) -> None:
        part = self.part
        if part.ai:
            return self._end(State.NOT_OFFERED, answer.text)
        if self.harvest.parts.filter(customer_id=part.customer_id, state=State.IMPORTED).exists():
            return self._end(State.FAILED, answer.text)  # The credential is good, but not for this report.
        if part.credential + 1 < len(self._secrets):
            self._waiting().update(credential=part.credential + 1)
            return None
        is_extra = part.customer_id == WORLD_ID and not (self.harvest.customer_id or self.harvest.other_platform_id)
        self._waiting().update(state=State.NOT_OFFERED if is_extra else State.FAILED, message=answer.text)
        return None

    def _not_offered(self, answer: Answer) -> None:
        self._waiting().filter(report_id=self.part.report_id, ai=self.part.ai).update(
            state=State.NOT_OFFERED, message=answer.text
        )
        if self.part.ai:
            self.learned.ai.setdefault(self._kind, [State.NOT_OFFERED, answer.text])
        elif not self.learned.has_answered:
            self._count_failure(answer)

    def _bad_dates(self, answer: Answer) -> None:
        """Either the period is too long, or the service does not have one of its months."""
        if not self._halve():
            self._end(State.UNAVAILABLE, answer.text)

    def _too_much(self, answer: Answer) -> None:
        if not self._halve():
            self._bad_request(answer)

    def _needs_platform(self, answer: Answer) -> None:
        raise GiveUp(f"The service needs a platform value that it knows, as in URL?platform=NAME. {answer.text}")

    def _bad_details(self, answer: Answer) -> None:
        if self._is_first_ai_request():
            self._not_offered(answer)
        elif not self._leave_out(self.query.to_leave_out(answer.text)):
            self._fail(answer)

    def _bad_request(self, answer: Answer) -> None:
        """What costs nothing to do without goes first."""
        if self._is_first_ai_request() or not (self._leave_out(self.query.extensions) or self._halve()):
            self._bad_details(answer)

    def _fault(self, answer: Answer) -> None:
        self.part.faults += 1
        if self.part.faults < SAME_TRIES:
            self._again_after(answer.wait or self.part.faults, answer)
        elif self._is_first_ai_request():  # A service may fail at filters that it does not know.
            self.learned.ai[self._kind] = [State.UNAVAILABLE, answer.text]
            self._end(State.UNAVAILABLE, answer.text)
        elif not (self._halve() or self._leave_out(self.query.extensions)):
            self._fail(answer)

    def _too_slow(self, answer: Answer) -> None:
        part = self.part
        if self.learned.silences > MOST_SILENCES:
            raise GiveUp(answer.text)
        if not part.faults:  # Each try takes minutes, so the next is for single months at once.
            self._note_too_long()
            self._replace(like(part, part.months, 1, faults=1))
            return
        has_given = self.harvest.parts.filter(customer_id=part.customer_id, state=State.IMPORTED).exists()
        hopeless = self._waiting().filter(report_id=part.report_id) if has_given else self._waiting()
        hopeless.update(state=State.FAILED, message=answer.text)

    def _unreachable(self, answer: Answer) -> None:
        """A service may also break off a report that is too large for it."""
        silences, has_answered = self.learned.silences, self.learned.has_answered
        if silences >= (MOST_SILENCES_IN_A_RESTART if has_answered else MOST_SILENCES):
            raise GiveUp(answer.text)
        self._again_after(2 ** (silences - 1), answer)

    def _fail(self, answer: Answer) -> None:
        """One bad month spares the others. After a second, the customer's report is given up."""
        same = self.harvest.parts.filter(customer_id=self.part.customer_id, report_id=self.part.report_id)
        is_second = same.filter(state=State.FAILED).exists() and not same.filter(state=State.IMPORTED).exists()
        self._end(State.FAILED, answer.text)
        if is_second:
            same.filter(state=State.WAITING).update(state=State.FAILED, message=answer.text)
        if not same.filter(state=State.WAITING).exists():
            self._count_failure(answer)

    def _count_failure(self, answer: Answer) -> None:
        self.learned.failures += 1
        if self.learned.failures >= MOST_FAILURES_IN_A_ROW:
            raise GiveUp(f"{MOST_FAILURES_IN_A_ROW} reports in a row could not be fetched. {answer.text}")

    def _is_first_ai_request(self) -> bool:
        return self.part.ai and self._kind not in self.learned.ai

    def _halve(self, *, is_too_long: bool = True) -> bool:
        months = self.part.months
        if len(months) > 1:
            if is_too_long:
                self._note_too_long()
            self._replace(like(self.part, months, (len(months) + 1) // 2, faults=self.part.faults))
        return len(months) > 1

    def _note_too_long(self) -> None:
        fewest, count = self.learned.fewest_months_refused, len(self.part.months)
        fewest[self._kind] = min(fewest.get(self._kind, count), count)

    def _leave_out(self, names: list[str]) -> bool:
        if names:
            self.learned.fewest_months_refused.pop(self._kind, None)  # These may have been the cause all along.
            self.part.left_out = sorted({*self.query.left_out, *names})
            self.part.save()
        return bool(names)

    def _again_after(self, seconds: float, answer: Answer) -> None:
        self.harvest.paused_until = timezone.now() + dt.timedelta(seconds=min(seconds, LONGEST_BACKOFF))
        self.part.message = answer.text
        self.part.save()

    def _waiting(self) -> QuerySet[HarvestPart]:
        return self.harvest.parts.filter(customer_id=self.part.customer_id, state=State.WAITING)

    def _end(self, state: str, message: str) -> None:
        self.part.state, self.part.message = state, message
        self.part.save()

    def _replace(self, parts: list[HarvestPart]) -> None:
        self.part.delete()
        HarvestPart.objects.bulk_create(parts)

    def _note(self, text: str) -> None:
        if text and text not in self.harvest.notes and len(self.harvest.notes) < _MOST_NOTES:
            self.harvest.notes.append(text)
