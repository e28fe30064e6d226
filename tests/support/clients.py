from django.test import Client

from reports.core import jobs
from tests.support.world import person


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def publisher_of(site):
    return person("publisher", "publisher", provider=site.platform.provider)


def run_jobs(site):
    failed = jobs.drain(site.platform)
    assert not failed, failed[0].error


def made_up_spike(world, **fields):
    evidence = dict.fromkeys(("requests", "items", "readers", "addresses"), 1) | {"day": "2025-01-03", "hours": {}}
    evidence |= {
        name: [] for name in ("top_contents", "top_readers", "top_addresses", "top_agents", "institutions", "lines")
    }
    days = {"first_day": "2025-01-03", "last_day": "2025-01-03"}
    fields = {"scope": "reader", "value": "user:<b>ada</b>", "requests": 500, "norm": 0, **days, **fields}
    return world.platform.spikes.create(evidence=evidence, **fields)
