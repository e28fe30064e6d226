"""A log that is almost in a known layout is read right, refused or warned of. FUZZ_ROUNDS tries more of them."""

import contextlib
import json
import os
import random

from django.core.management import CommandError

from ingest.models import Log
from reports.core.errors import UserError
from tests.ingest.readers.near_layouts import PROXY, READERS, near_layout, visits
from tests.ingest.readers.reading import read

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))


def client(row):
    hops = [hop.strip() for hop in f"{row.get('forwarded_for', '')},{row.get('ip', '')}".split(",")]
    return next((hop.partition(":")[0] for hop in reversed(hops) if hop not in ("", PROXY)), None)


def test_no_field_is_misread_in_silence():
    known, read_right, misread = visits("a1"), 0, []
    expected = [(f"{v.time:%F %T}", v.url, v.status, v.agent, v.ip) for v in known]
    for seed in range(ROUNDS * 40):
        log = near_layout(random.Random(seed), known)
        with contextlib.suppress(UserError):
            rows = read(log.lines, log_format=log.log_format)
            found = [(*map(row.get, ("time", "url", "status", "user_agent")), client(row)) for row in rows.events]
            # A user id may go unread, but nothing else may be taken for one.
            if found == expected and set(rows.events.column("user_id")) <= {None, "ann"}:
                read_right += 1
            elif not rows.warnings:
                misread.append(f"{seed} {log.log_format} {log.lines[3]} {rows[3]}")
    assert not misread, "\n".join(misread)
    assert read_right > ROUNDS * 20


def test_a_time_in_gmt_is_no_local_time():
    times = ("15/Jan/2025:10:00:00 GMT", "15/Jan/2025:10:00:00 UTC", "Wed, 15 Jan 2025 10:00:00 GMT")
    rows = read([f'192.0.2.5 - - [{time}] "GET /a HTTP/1.1" 200 9' for time in times], timezone="Asia/Tokyo")
    assert rows.column("time") == ["2025-01-15 10:00:00"] * 3


def test_s3_may_leave_an_empty_referrer_unquoted():
    start = 'a1 pdfs [15/Jan/2025:10:00:00 +0000] 192.0.2.5 - 3E REST.GET.OBJECT a "GET /a HTTP/1.1" 200 - 9 9 7 -'
    rows = read([f'{start} {referrer} "Mozilla/5.0" - s9' for referrer in ("-", '"-"')])
    assert [(row["status"], row["bytes"], row["user_agent"]) for row in rows] == [(200, 9, "Mozilla/5.0")] * 2


def test_the_figures_are_right_or_come_with_a_warning(site):
    """The proxy is not trusted here, as for a publisher who has not thought of it."""
    numbers = range(ROUNDS * 12)
    items = "".join(f"\ni{number},A,Article,j1" for number in numbers)
    site.set_up(items=f"id,name,data_type,title_id{items}")
    logs = [near_layout(random.Random(f"count {number}"), visits(f"i{number}")) for number in numbers]
    paths = [site.write(f"{n}.log", "\n".join(log.lines)) for n, log in enumerate(logs) if not log.log_format]
    with contextlib.suppress(CommandError):
        site.run("ingest", *paths)
    unwarned = [log for log in Log.objects.all() if log.outcome() and not log.warnings.exists()]
    assert len(unwarned) > len(paths) / 3
    for log in unwarned:
        usage = site.usage("north", item__key=f"i{log.name.removesuffix('.log')}")
        assert usage.get("Total_Item_Requests") == log.outcome()["counted"] == READERS, log.name


def test_logs_from_other_servers_count_for_their_library(site, shared):
    """Each gets an article of its own, so that one count serves them all."""
    requests = {"jetty": 30, "balancer": 30, "second-field": 30, "fastly": 10}
    requests |= dict.fromkeys(("traefik", "docker", "caddy", "bunny", "iis-advanced"), 1)
    folder = shared / "cases/layouts"
    site.key = "pp"
    site.run("load", folder / "platform.toml", folder / "institutions.csv")
    paths = [site.write(name, (folder / f"{name}.log").read_text().replace("/101/", f"/{name}/")) for name in requests]
    assert json.loads(site.run("ingest", "--json", *paths))["warnings"] == []
    assert {name: site.usage("riverside", item__key=name)["Total_Item_Requests"] for name in requests} == requests
