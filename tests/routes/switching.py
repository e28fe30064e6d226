import datetime as dt

from ingest.models.harvesting import Schedule
from tests.routes import Route

JANUARY = dt.date(2025, 1, 1)


def run(world):
    months = {"first_month": JANUARY, "last_month": JANUARY}
    return [world.platform.harvest_runs.create(url="https://old.example", **months).pk]


def other(world):
    made = world.platform.other_platforms.create(name="Answers")
    Schedule.objects.create(other_platform=made, url="https://answers.example", api_key="k", first_month=JANUARY)
    return [made.pk]


ROUTES = [
    *(Route(name, "publisher") for name in ("switch-guide", "harvest-runs", "compare", "other-platforms")),
    *(Route(f"switch-{name}", "publisher", method="post") for name in ("plan", "harvester-settings", "declare")),
    Route("harvest-run", "publisher", run),
    Route("other-platform-harvest-run", "publisher", run),
    Route("harvest-stop", "publisher", run, "post"),
    Route("other-platform", "publisher", other),
    Route("other-platform-harvest", "publisher", other, "post"),
    Route("other-platform-delete", "publisher", other, "post"),
    Route("everywhere", "analyst"),
    Route("title-everywhere", "analyst", lambda world: [world.title.pk]),
    Route("item-everywhere", "analyst", lambda world: [world.item.pk]),
]
