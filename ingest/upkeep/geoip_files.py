"""Gives up the GeoIP files with which no day can be counted again. Their rows stay, for their credit."""

import datetime as dt

from django.db import transaction

from ingest.changes import journal
from ingest.changes.triggers import ADDED
from ingest.counting import geoip, staleness
from ingest.models.review import Change
from reports.core import files_in_use
from reports.core.periods import months_between
from reports.models import GeoIpFile, Month, Platform


@transaction.atomic
def give_up_unused() -> None:
    for platform in Platform.objects.filter(pk__in=GeoIpFile.objects.exclude(file="").values("platform")):
        staleness.lock(platform)
        # A file that can still be taken back may leave its days to the one before.
        journals = journal.pieces(Change.objects.all(), GeoIpFile)
        runs = [range(first, last + 1) for _, entries in journals for kind, first, last in entries if kind == ADDED]
        settled = [file for file in platform.geoip_files.all() if not any(file.pk in run for run in runs)]
        closed = set(platform.months.filter(state=Month.State.CLOSED).values_list("start", flat=True))
        needed = {each.file for each in geoip.periods_of(settled) if not _lies_in(each, closed)}
        unused = [file for file in settled if file.file and file not in needed]
        files_in_use.give_up(file.file for file in unused)
        GeoIpFile.objects.filter(pk__in=[file.pk for file in unused]).update(file="")


def _lies_in(period: geoip.Period, months: set[dt.date]) -> bool:
    first, last = period.start.replace(day=1), (period.end - dt.timedelta(days=1)).replace(day=1)
    return {first, last} <= months and months.issuperset(months_between(first, last))
