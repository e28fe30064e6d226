from tests.routes import Route


def _restatement(world):
    return [world.month.restatements.create(reason="More usage was logged.").pk]


ROUTES = [
    Route("review", "publisher"),
    Route("review", "publisher", method="post", data={"reject": ""}),
    Route("changes", "publisher"),
    Route("change-undo", "publisher", lambda world: [1], method="post"),
    Route("restatement", "publisher", _restatement),
    Route("restatement", "publisher", _restatement, method="post"),
]
