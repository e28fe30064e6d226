"""The lists whose query counts no other test holds, and every list of the admin that a publisher's work fills."""

import datetime as dt

from django.urls import reverse

from ingest.models.setup import SetupUpload
from reports.models import Credential, Database, Item, Job, Membership
from reports.models.portal import Export
from reports.models.tokens import UserToken
from tests.support.logs import make_source
from tests.support.pages import usage_url
from tests.support.queries import assert_steady_queries
from tests.support.world import person

ADMIN = (
    "reports/platform", "reports/notification", "reports/database", "reports/institution", "reports/membership",
    "reports/credential", "reports/user", "reports/role", "reports/usertoken", "reports/month", "reports/job",
    "ingest/source", "ingest/sourcetoken", "ingest/setupupload", "auditlog/logentry",
)  # fmt: skip


def add_rows(world, n):
    key, ours = f"more{n}", {"platform": world.platform}
    world.provider.platforms.create(key=key, name=key)
    college = world.provider.institutions.create(customer_id=key, name=key)
    Membership.objects.create(consortium=world.group, member=college)
    world.staff.roles.create(kind="librarian", institution=college)
    user = person(key, "librarian", institution=college)
    Credential.objects.issue(world.north)
    UserToken.objects.issue(user=world.staff, name=key)
    make_source(world).tokens.create(name=key, digest=key)
    world.platform.sources.create(name=key)
    world.platform.notifications.create(subject=key, start_date=dt.date(2025, 1, 1))
    Database.objects.create(**ours, key=key, name=key, data_type="Database_Full")
    item = Item.objects.create(**ours, key=key, name=key, data_type="Article", title=world.title)
    world.use(item=item, total_item_requests=1)
    world.use(f"{2000 + n}-01", total_item_requests=1)
    SetupUpload.objects.create(**ours, provider=world.provider, user=user, names=key)
    job = Job.objects.create(**ours, kind="export")
    Export.objects.create(**ours, institution=world.north, user=world.staff, job=job, name=key)


def test_queries_do_not_grow(world, client):
    def manage(name, *args):
        return reverse(name, args=[world.platform.pk, *args])

    add_rows(world, 0)
    client.force_login(world.staff)
    urls = [
        *map(reverse, ("places", "account", "api-tokens")),
        *map(manage, ("public-platform", "invite", "setup-files", "setup-databases")),
        manage("source", make_source(world).pk),
        manage("institution", world.north.pk),
        *(usage_url(world, name) for name in ("builder", "sushi-page", "saved-reports")),
        usage_url(world, "title-items", world.title.pk),
        usage_url(world, "item", world.item.pk),
        *(f"/admin/{name}/" for name in ADMIN),
    ]
    assert_steady_queries(client, urls, lambda: [add_rows(world, n) for n in (1, 2)])
