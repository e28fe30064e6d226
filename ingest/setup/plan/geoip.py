"""A load's GeoIP file: from which day it holds, and which days it makes stale."""

import datetime as dt
from pathlib import Path

from ingest.counting import geoip, staleness
from ingest.counting.locations import Locations
from ingest.setup.plan.drafts import Outcome
from ingest.setup.records import BadValue, Record
from reports.core import storage
from reports.models import Platform

_REASON = "The countries of IP addresses were updated."


class GeoIpPlan:
    def __init__(self, platform: Platform, folder: Path, since: dt.date) -> None:
        self.platform, self.since, self._path = platform, since, folder / "geoip"
        self.record: Record | None = None
        self.outcome = Outcome()
        # What holds on the days that it would take over.
        self._before = [each for each in geoip.periods(platform) if each.end > since]

    def add(self, record: Record) -> None:
        if self.record:
            raise BadValue("", f"{self.record.file.name} is a GeoIP file too, and only one holds on a day. Load one")
        self.record = record
        record.values["locations"].save(self._path)
        checksum = storage.checksum(self._path)
        names = [each.file.file for each in self._before]
        same = all(name and checksum.startswith(storage.checksum_in(name)) for name in names)
        holds = names and self._before[0].start <= self.since and same and not any(map(storage.is_damaged, names))
        self.outcome.add(record.file.name, (), new=not holds)

    def write(self) -> None:
        if not (self.record and self.outcome.new):
            return
        fields = dict(self.record.values)
        locations: Locations = fields.pop("locations")
        self.platform.geoip_files.create(valid_from=self.since, file=storage.keep(self._path, "geoip"), **fields)
        staleness.mark_locations(self.platform, _REASON, self.since, self._before, locations)
