"""What a publisher does about a spike: see an action's effect, confirm it, and take it back."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from ingest import changes
from ingest.counting import batches, count_days, staleness
from ingest.models import Override
from ingest.models.spikes import Spike
from reports.core import change_log, jobs
from reports.core.errors import UserError
from reports.counter.vocabulary import ACCESS_METHODS, METRICS
from reports.models import User
from reports.models.usage import RELEASES

# Librarians and harvesters read these, so they name no reader.
_REASONS = {
    Override.Action.EXCLUDE: "Usage that was not genuine was excluded",
    Override.Action.TDM: "Permitted text and data mining is now counted as TDM",
}
_UNDONE = "An earlier decision about unusual usage was taken back"


def _locked(spike: Spike, *states: str) -> Spike:
    current = Spike.objects.select_for_update().filter(pk=spike.pk, state__in=states).first()
    if current is None:
        raise UserError("This spike has changed meanwhile. Look at it again.")
    return current


def _override(spike: Spike, user: User | None = None) -> Override:
    names = ("platform", "scope", "value", "first_day", "last_day")
    return Override(**{name: getattr(spike, name) for name in names}, action=spike.proposal, created_by=user)


def _days(spike: Spike) -> list[dt.date]:
    """With the day before, whose last clicks its first lines could have made double clicks."""
    days = spike.platform.days.filter(date__range=(spike.first_day - dt.timedelta(days=1), spike.last_day))
    return list(days.values_list("date", flat=True))


def _basis(spike: Spike) -> int:
    """It grows with whatever could change the figures of the spike's days."""
    return spike.platform.days.filter(date__in=_days(spike)).aggregate(all=Sum("revision"))["all"] or 0


def is_stale(spike: Spike) -> bool:
    """Whether the effect that it shows was worked out before its days changed, as by a decision on another spike."""
    return spike.state == Spike.State.OPEN and spike.effect is not None and spike.effect_basis != _basis(spike)


@transaction.atomic
def propose(spike: Spike, action: str, user: User) -> None:
    spike = _locked(spike, Spike.State.OPEN)
    spike.proposal, spike.effect = action, None
    spike.job = jobs.enqueue("spike-effect", spike.platform, user, spike=spike.pk)
    spike.save()


def work_out_effect(run: jobs.Run, spike: Spike) -> None:
    """Count its days as they are, and as they would be. Rows: audience, Access_Method, metric, before, after."""
    basis = _basis(spike)
    before = _figures(spike, [])
    run.progress(0.5, "Counting its days as they would be")
    after = _figures(spike, [_override(spike)])
    effect = [[*key, before[key], after[key]] for key in sorted(before | after) if before[key] != after[key]]
    with run.final_write():
        Spike.objects.filter(pk=spike.pk, job=run.job, proposal=spike.proposal).update(
            effect=effect, effect_basis=basis
        )


def _figures(spike: Spike, overrides: Iterable[Override]) -> Counter[tuple[int, str, str]]:
    sums = ", ".join(f"sum({metric.lower()})" for metric in METRICS)
    query = f"SELECT audience_id, access_method, {sums} FROM counts WHERE release <> {RELEASES.index('5')} GROUP BY ALL"
    figures: Counter[tuple[int, str, str]] = Counter()
    for days in batches(spike.platform, _days(spike)):
        with count_days(spike.platform, days, overrides) as counting:
            for audience, method, *counts in counting.rows(query):
                for metric, count in zip(METRICS, counts, strict=True):
                    figures[audience, ACCESS_METHODS[method], metric] += count
    return figures


def confirm(spike: Spike, action: str, user: User, permitted: bool = False) -> None:
    with changes.change(spike.platform, f"{spike}: {Spike.State(action).label}"):
        spike = _locked(spike, Spike.State.OPEN)
        if spike.proposal != action or spike.effect is None:
            raise UserError("Look at the effect first.")
        if is_stale(spike):
            raise UserError("Its days have changed since this effect was worked out. Look at the fresh one first.")
        if action == Override.Action.TDM and not permitted:
            raise UserError(
                "Confirm that you permitted this mining. Without permission it is not TDM, and is excluded."
            )
        spike.override = _override(spike, user)
        spike.override.save()
        _decide(spike, action, user)
        staleness.mark_days(spike.platform, _days(spike), _REASONS[Override.Action(action)])


@transaction.atomic
def dismiss(spike: Spike, user: User) -> None:
    spike = _locked(spike, Spike.State.OPEN)
    spike.proposal, spike.job, spike.effect = "", None, None
    _decide(spike, Spike.State.GENUINE, user)


def undo(spike: Spike) -> None:
    with changes.change(spike.platform, f"{spike}: the decision was taken back"):
        spike = _locked(spike, Spike.State.GENUINE, Spike.State.EXCLUDED, Spike.State.TDM)
        if spike.override:
            spike.override.delete()
            staleness.mark_days(spike.platform, _days(spike), _UNDONE)
        spike.override, spike.proposal, spike.job, spike.effect = None, "", None, None
        _decide(spike, Spike.State.OPEN, None)


def _decide(spike: Spike, state: str, user: User | None) -> None:
    spike.state, spike.decided_by, spike.decided_at = state, user, timezone.now() if user else None
    spike.save()
    change_log.record(spike.platform, f"{spike}: {spike.get_state_display()}")
