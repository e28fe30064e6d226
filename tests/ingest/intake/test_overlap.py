import random

from ingest.intake.logs import withdraw
from ingest.models import Log, LogWarning
from reports.core import jobs
from tests.support.site import line


def at(second):
    return f"15/Jan/2025:10:{second // 60:02}:{second % 60:02}"


def test_a_cdn_and_its_origin_overlap_but_two_busy_servers_do_not(site):
    site.set_up()
    rng = random.Random(1)

    def traffic():
        """Most lines are for a few URLs, which any two servers are asked for in the same second."""
        return [(rng.randrange(600), f"/{rng.randrange(rng.choice([3, 3, 500]))}") for _ in range(1500)]

    edge = traffic()
    site.ingest(*(line(url, at(second)) for second, url in edge), source="cdn")
    site.ingest(*(line(url, at(second)) for second, url in traffic()), source="other")
    misses = rng.sample(edge, 300)
    site.ingest(*(line(url, at(second + rng.randrange(3)), "10.0.0.1") for second, url in misses), source="origin")

    cdn, other, origin = ([each.text for each in log.warnings.all()] for log in Log.objects.order_by("pk"))
    assert cdn == other == []
    [warning] = origin
    assert warning.startswith("The sources origin and cdn overlap")
    assert warning in site.messages

    withdraw(Log.objects.get(source__name="other"))
    jobs.drain(site.platform)
    assert LogWarning.objects.get().text == warning
    withdraw(Log.objects.get(source__name="cdn"))
    jobs.drain(site.platform)
    assert not LogWarning.objects.exists()
