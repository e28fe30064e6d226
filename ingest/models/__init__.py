from ingest.models import harvesting, report_uploads, review, setup, spikes, uploads
from ingest.models.agents import AgentPattern
from ingest.models.days import Day, DayIndex, Finding, Override, Tally
from ingest.models.log_warnings import LogWarning, Symptom
from ingest.models.logs import Log, Part, PartDay, Reading
from ingest.models.sources import Source

__all__ = [
    "AgentPattern",
    "Day",
    "DayIndex",
    "Finding",
    "Log",
    "LogWarning",
    "Override",
    "Part",
    "PartDay",
    "Reading",
    "Source",
    "Symptom",
    "Tally",
    "harvesting",
    "report_uploads",
    "review",
    "setup",
    "spikes",
    "uploads",
]
