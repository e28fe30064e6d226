"""Turn an installation's one log into a log for each minute, as if each had been sent and read by itself.

    python -m benchmarks.minute_logs

Really sending a month of them would take hours, so this cuts the stored log and its events, and writes the rows.
"""

import datetime as dt
import itertools
import os
from pathlib import Path
from unittest import mock

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "counterweb.settings"
django.setup()

from ingest import duck, events  # noqa: E402
from ingest.models import Log, Part, PartDay  # noqa: E402
from ingest.readers import parts  # noqa: E402
from reports.core import storage  # noqa: E402


def cut(whole: Log, folder: Path) -> None:
    """The log must be in order of time, and have no line that cannot be read."""
    stored = list(whole.parts.all())
    with duck.connect(folder) as db:
        scan, present = parts.scan(db, stored, folder)
        columns = ", ".join(name for name in events.COLUMNS if name in present and name != "line")
        db.execute(
            f"""CREATE TABLE cut AS SELECT epoch(time)::BIGINT // 60 AS minute,
                row_number() OVER (PARTITION BY minute ORDER BY line) AS line, {columns} FROM {scan} ORDER BY minute"""
        )
        minutes = db.execute("SELECT minute, min(day), count(*), min(time), max(time) FROM cut GROUP BY 1 ORDER BY 1")
        listed = minutes.fetchall()
        for day in {row[1] for row in listed}:
            db.execute(
                f"COPY (FROM cut WHERE day = '{day}') TO {duck.literal(folder / 'cut')} "
                "(FORMAT parquet, COMPRESSION zstd, PARTITION_BY minute, OVERWRITE_OR_IGNORE)"
            )
    logs, new_parts, days = [], [], []
    with storage.local_path(whole.file, folder).open("rb") as text:
        for minute, day, lines, first, last in listed:
            size = (folder / "log").write_bytes(b"".join(itertools.islice(text, lines)))
            same = {name: getattr(whole, name) for name in ("platform", "source", "state", "timezone")}
            file = {"file": storage.keep(folder / "log", "logs"), "sha256": storage.checksum(folder / "log")}
            logs.append(Log(name=str(first), size=size, lines=lines, first_day=day, last_day=day, **same, **file))
            [path] = (folder / "cut" / f"minute={minute}").iterdir()
            kind = {"log_format": stored[0].log_format, "format_version": events.FORMAT_VERSION}
            kept = storage.keep(path, "events")
            new_parts.append(Part(log=logs[-1], member=0, file=kept, first_line=1, lines=lines, **kind))
            times = {"first_time": first.replace(tzinfo=dt.UTC), "last_time": last.replace(tzinfo=dt.UTC)}
            days.append(PartDay(part=new_parts[-1], day=day, lines=lines, **times))
    Log.objects.bulk_create(logs)
    Part.objects.bulk_create(new_parts)
    PartDay.objects.bulk_create(days)
    whole.delete()
    print(len(logs))


if __name__ == "__main__":
    with storage.scratch() as scratch, mock.patch.object(storage, "sync"):
        cut(Log.objects.get(), scratch)
