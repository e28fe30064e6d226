from ingest import changes
from tests.routes import Route


def _change(world):
    with changes.change(world.platform) as change:
        world.platform.titles.update(name="Stream Studies")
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
