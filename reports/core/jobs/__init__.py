"""Background work. A handler may run twice, and even twice at once, so it must be safe to."""

from reports.core.jobs.queueing import drain, enqueue, foreground, retry
from reports.core.jobs.registry import COUNT, QUICK, handler, periodic
from reports.core.jobs.running import Run, run_job

__all__ = ["COUNT", "QUICK", "Run", "drain", "enqueue", "foreground", "handler", "periodic", "retry", "run_job"]
