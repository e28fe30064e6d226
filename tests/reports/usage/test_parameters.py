from django.urls import reverse
from jsonschema import Draft202012Validator

from ingest.models.spikes import Explanation
from reports.models.holdings import Holding
from tests.routes.analyses import explanation, private_edition
from tests.security.test_accounts import browser_of
from tests.support.clients import made_up_spike
from tests.support.pages import page_text, usage_url


def test_a_bad_month_is_refused_alike_everywhere(world):
    client = browser_of(world.publisher)
    pages = [
        *(usage_url(world, name, of="group") for name in ("dashboard", "titles", "items", "ai", "members")),
        usage_url(world, "title", world.title.pk),
        *(reverse(name, args=[world.platform.pk]) for name in ("reach", "leads")),
    ]
    cause = "from must be a month as yyyy-mm, such as 2025-01, not 'junk'."
    for url in pages:
        response = client.get(url, {"from": "junk", "download": "csv"})
        assert response.status_code == 400 and cause in page_text(response), url
        assert "from=junk" not in response.text
    assert client.get(pages[0], {"to": "\0"}).status_code == 400
    for url in ("/api/v1/reach/", "/api/v1/denials/"):
        response = client.get(url, {"from": "junk"})
        assert (response.status_code, response.json()) == (400, {"detail": cause, "fields": {"from": [cause]}})


def with_nulls(schema):
    """OpenAPI 3.0's `nullable`, as JSON Schema has it."""
    if isinstance(schema, list):
        return [with_nulls(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    nullable = {"type": [schema["type"], "null"]} if schema.get("nullable") else {}
    return {key: with_nulls(value) for key, value in schema.items()} | nullable


def test_each_analysis_answers_as_its_schema_says(world):
    private_edition(world)
    made_up_spike(world)
    world.use(access_type="Open", total_item_requests=1, no_license=1)
    held = {"platform": world.platform, "institution": world.north, "title": world.title}
    Holding.objects.create(**held, year=2025, cost="10.50", currency="EUR")
    [pk] = explanation(world)
    account = {"figure": 2, "closed": 0, "outcomes": {"counted": {"lines": 2, "adds": 2}}}
    account |= {"imported": {"adds": 3, "rows": 1}, "origins": [["2024-12", "tr.tsv", "row 16", "Old Counts", 3]]}
    Explanation.objects.update(account=account)
    publisher, librarian = browser_of(world.publisher), browser_of(world.librarian)
    paths = publisher.get("/api/v1/schema/").json()["paths"]
    own = ["holdings/", "costs/", "renewals/", "surveys/", "explanations/{id}/"]
    others = ["spikes/", "reach/", "denials/", "denials/?customer_id=north", "usage-factor/"]
    for client, urls in ((librarian, own), (publisher, [*others, "usage-factor/editions/{year}/"])):
        for url in urls:
            operation = paths[f"/api/v1/{url.partition('?')[0]}"]["get"]
            schema = with_nulls(operation["responses"]["200"]["content"]["application/json"]["schema"])
            tables = [each["schema"]["enum"] for each in operation["parameters"] if each["name"] == "table"]
            for table in set(tables[0]) - {"lines"} if tables else [""]:
                asked = f"/api/v1/{url.format(id=pk, year=2025)}{'&' if '?' in url else '?'}table={table}"
                answer = client.get(asked).json()
                assert answer["Report_Items"], asked
                Draft202012Validator(schema).validate(answer)
