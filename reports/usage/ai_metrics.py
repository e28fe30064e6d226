"""Whether a platform's reports and pages have the AI metrics."""

from reports.counter.vocabulary import AI_METRICS
from reports.models import Month, Platform
from reports.models.institutions import FrozenConsortia
from reports.usage.rows import Rows, months_of


def has_ai_metrics(platform: Platform) -> bool:
    """Turning them off takes published figures away, so those stay for as long as a change waits for review."""
    if platform.ai_metrics:
        return True
    if not FrozenConsortia.objects.filter(platform=platform).exists():
        return False
    published = list(months_of(platform).exclude(state=Month.State.OPEN))
    return Rows.of(published, None).with_any(AI_METRICS).sample(["month_id"], 1).exists()
