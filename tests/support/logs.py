"""Sources, logs and tokens for a World, made straight in the database."""

import datetime as dt
import json

from ingest.models import Finding, Log, Source
from reports.models.tokens import UserToken
from tests.support.site import BROWSER


def make_source(world, name="web", **fields):
    return Source.objects.get_or_create(platform=world.platform, name=name, defaults=fields)[0]


def make_log(world, name="access.log", source="web", days=(), **fields):
    """`days` are the dates that it has 10 lines for."""
    fields = {"file": "logs/none", "size": 100, "sha256": name, "state": Log.State.COUNTED, **fields}
    log = Log.objects.create(platform=world.platform, source=make_source(world, source), name=name, **fields)
    if days:
        part = log.parts.create(member=0, log_format="combined", file="none", format_version=1, first_line=1, lines=1)
        noon = dt.datetime(2025, 1, 1, 12, tzinfo=dt.UTC)
        for day in days:
            part.days.create(day=day, lines=10, first_time=noon, last_time=noon)
    return log


def make_finding(world, kind, name, lines=1, month="2025-01", **fields):
    return Finding.objects.create(month=world.published(month), kind=kind, name=name, lines=lines, **fields)


def bearer(user, scope="read"):
    return {"Authorization": f"Bearer {UserToken.objects.issue(user=user, name='script', scope=scope)[1]}"}


def odd_json_log(url="/pdf/a1"):
    """In no known format: 10 readers, 10 robots and 10 refusals, from 192.0.2.0/24 on 15 January 2025."""
    kinds = [(200, BROWSER), (200, "Googlebot/2.1"), (403, BROWSER)] * 10
    records = (
        {
            "at": f"2025-01-15T10:{number:02}:00Z",
            "method": "GET",
            "who": f"192.0.2.{number}",
            "req": {"target": url, "headers": {"b": agent, "Authorization": "secret"}},
            "res": {"outcome": status, "took": 12},
        }
        for number, (status, agent) in enumerate(kinds, 1)
    )
    return "".join(f"{json.dumps(record)}\n" for record in records)
