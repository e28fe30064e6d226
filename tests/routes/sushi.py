from reports.models import Credential
from tests.routes import Route


def harvesting(world, user):
    """Asks for North's usage with the key of the user's own institution. Being signed in opens nothing."""
    query = {"customer_id": "north", "api_key": "none", "begin_date": "2025-01", "end_date": "2025-01"}
    if user and (institution := user.own_institutions().first()):
        query["api_key"] = Credential.objects.issue(institution).api_key
    elif user and (partner := user.own_partners().first()):
        query["api_key"] = partner.keys.get().api_key
    return {"data": query}


ROUTES = [
    Route("sushi-status", "anyone", args=lambda world: ["test", "r51"]),
    Route("sushi-reports", "librarian", args=lambda world: ["test", "r51"], request=harvesting),
    Route("sushi-report", "librarian", args=lambda world: ["test", "r51", "tr_j1"], request=harvesting),
    Route("sushi-members", "librarian", args=lambda world: ["test", "r51"], request=harvesting),
    Route("sushi-platforms", "librarian", args=lambda world: ["test", "r51"], request=harvesting),
    Route("harvests", "publisher"),
    Route("customer-harvests", "publisher", args=lambda world: [world.north.pk]),
]
