from ingest.explain import explanations
from reports.models import Subject
from reports.usage_factor import editions
from tests.routes import Route
from tests.support.clients import made_up_spike
from tests.support.journals import publish_years

NORTH = {"platform": "test", "customer_id": "north"}
TEST = {"platform": "test"}
NUMBER = {"report": "PR", "begin_date": "2025-01", "end_date": "2025-01", "row.Metric_Type": "Total_Item_Requests"}


def with_factors(world):
    publish_years(world, 2024, 2025)
    world.title.subject = Subject.objects.create(name="Geography")
    world.title.save()
    return []


def journal(world):
    return [*with_factors(world), world.title.pk]


def private_edition(world):
    with_factors(world)
    return [world.platform.pk, editions.freeze(world.platform, 2025).year]


def public_edition(world):
    args = private_edition(world)
    world.platform.editions.update(public=True)
    return args


def explanation(world):
    return [explanations.start(world.platform, world.north, world.librarian, NUMBER).pk]


def with_query(**parameters):
    return lambda world, user: {"query_params": parameters}


ROUTES = [
    Route("factors", "analyst", with_factors),
    Route("factor-subject", "analyst", lambda world: [*with_factors(world), world.title.subject_id]),
    Route("factor-journal", "analyst", journal),
    Route("factor-download", "analyst", with_factors),
    Route("classify", "publisher", method="post", data={"subject": "Law", "all": ""}, status=302),
    Route("classify-items", "publisher", journal, "post", {"article_type": "review", "all": ""}, status=302),
    Route("editions", "publisher", with_factors, "post", {"action": "freeze", "year": 2025}),
    Route("edition", "publisher", private_edition),
    Route("edition", "anyone", public_edition),
    Route("edition-download", "publisher", private_edition),
    Route("edition-download", "anyone", public_edition),
    Route("public-editions", "librarian"),
    Route("reach", "analyst"),
    Route("leads", "analyst"),
    Route("lead", "analyst", lambda world: [world.north.pk]),
    Route("renewals", "librarian"),
    Route("renewals", "librarian", data={"format": "tsv", "table": "unused"}, private=True),
    Route("surveys", "librarian"),
    Route("costs", "librarian", private=True),
    Route("cost-history", "librarian", private=True),
    Route("fiscal-year", "librarian", private=True),
    Route("holdings", "librarian", private=True),
    Route("holdings-delete", "librarian", method="post", data={"year": 2025}, private=True),
    Route("spikes", "publisher"),
    Route("spike", "publisher", lambda world: [made_up_spike(world).pk], "post", {"step": "dismiss"}),
    Route("explain", "librarian", data=NUMBER, analysts=False),
    Route("explanation", "librarian", explanation, private=True),
    Route("api:holdings", "librarian", data=NORTH, private=True),
    Route("api:holdings", "librarian", method="post", request=with_query(**NORTH), status=400, private=True),
    Route("api:spikes", "publisher", data=TEST),
    Route("api:explanations", "librarian", method="post", request=with_query(**NORTH, **NUMBER)),
    Route("api:explanation", "librarian", explanation, data=TEST, private=True),
    Route("api:usage-factor", "analyst", with_factors, data=TEST),
    Route("api:editions", "publisher", lambda world: private_edition(world)[2:], data=TEST, hides="2025"),
    Route("api:edition", "publisher", lambda world: private_edition(world)[1:], data=TEST),
    Route("api:cost-history", "librarian", data=NORTH, private=True),
    Route("api:costs", "librarian", data=NORTH, private=True),
    Route("api:renewals", "librarian", data={**NORTH, "table": "trend"}),
    Route("api:renewals", "librarian", data={**NORTH, "table": "unused"}, private=True),
    Route("api:surveys", "librarian", data=NORTH),
    Route("api:reach", "analyst", data=TEST),
    Route("api:denials", "analyst", data=TEST),
]
