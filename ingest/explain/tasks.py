"""These jobs change no figure, but they count days again. So they share the queue of the counts."""

from django.utils import timezone

from ingest.explain import explanations
from ingest.models.spikes import Explanation
from reports.core import jobs


@jobs.handler("explain", "Explain a number", jobs.COUNT)
def explain(run: jobs.Run, explanation: int) -> None:
    for found in Explanation.objects.filter(pk=explanation, account__isnull=True):
        explanations.work_out(run, found)


@jobs.periodic(seconds=3600)
def delete_old_explanations() -> None:
    explanations.delete(Explanation.objects.filter(created_at__lt=timezone.now() - explanations.KEPT))
