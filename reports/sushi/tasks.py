from reports.core.jobs import periodic
from reports.sushi.harvests import prune


@periodic(3600)
def prune_harvests() -> None:
    prune()
