from tests.routes import Route
from tests.routes.portal import public


def named(world):
    public()(world)
    return ["test", "a1"]


ROUTES = [
    Route("public-title", "anyone", public(lambda world: [world.title.pk]), status=200),
    Route("public-item", "anyone", public(lambda world: [world.item.pk]), status=200),
    Route("public-search", "anyone", public(), data={"q": "delta"}, status=200),
    *(Route(f"embed-{word}", "anyone", named) for word in ("usage", "badge", "chart", "page")),
    *(Route(name, "analyst") for name in ("funders", "authors", "accounts")),
    *(Route(f"api:{name}", "analyst", data={"platform": "test"}) for name in ("funders", "authors", "accounts")),
    Route("summary", "librarian", status=200),
]
