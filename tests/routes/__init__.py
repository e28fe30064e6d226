"""Who may use each route. Every module here has a list ROUTES, and test_walk.py tries them all."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Route:
    name: str
    # Who may use it: "anyone", "user" (signed in), "librarian", "manager", "analyst", "publisher" or "staff".
    owner: str
    # Given the World, makes what the route needs and returns its arguments after the platform and audience.
    args: Callable = lambda world: []
    method: str = "get"
    # The query or form, or a function of the World that returns it.
    data: dict | Callable = field(default_factory=dict)
    # What the owner gets, where that is not 200 to 399.
    status: int | None = None
    # For a route that signs in by itself: `request(world, user)` gives the test client's keywords for that person.
    request: Callable | None = None
    # For a route that answers everyone with their own rows: text that the owner gets and no outsider does.
    hides: str = ""
    # The institution's alone, so its consortium's manager, the publisher and staff are outsiders too.
    private: bool = False
    # Whether analysts may use a librarian's or manager's route. By default they may GET what is not private.
    analysts: bool | None = None
