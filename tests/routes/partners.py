from tests.routes import Route


def partner(world):
    other = world.platform.partners.create(key="river", name="River Society", titles=["j1"])
    other.issue_key()
    return [other.pk]


ROUTES = [
    Route("partners", "analyst"),
    Route("partner-new", "publisher"),
    Route("partner", "publisher", partner),
    Route("partner", "publisher", partner, "post", {"emails": "editor@example.org"}, status=302),
    Route("partner-edit", "publisher", partner),
    Route("partner-key", "publisher", partner, "post"),
    Route("partner-delete", "publisher", partner, "post"),
]
