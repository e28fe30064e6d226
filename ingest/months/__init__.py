"""A month's way from counted days to reports."""

from ingest.months.publishing import declare_complete, kept_imports, publish, publish_due
from ingest.months.readiness import missing_days
from ingest.months.recounting import recount
from ingest.months.unpublishing import unpublish

__all__ = ["declare_complete", "kept_imports", "missing_days", "publish", "publish_due", "recount", "unpublish"]
