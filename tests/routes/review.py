from ingest.models.review import Change
from tests.routes import Route


def _change(world):
    change = Change.objects.create(what="Changed nothing", via="page", alters_set_up=True)
    world.platform.changes.create(change=change)
    return [change.pk]


def _restatement(world):
    return [world.month.restatements.create(reason="More usage was logged.").pk]


ROUTES = [
    Route("review", "publisher"),
    Route("review", "publisher", method="post", data={"reject": ""}),
    Route("changes", "publisher"),
    Route("change-undo", "publisher", _change, method="post"),
    Route("restatement", "publisher", _restatement),
    Route("restatement", "publisher", _restatement, method="post"),
]
