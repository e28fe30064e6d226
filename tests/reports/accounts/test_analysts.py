from django.test import Client
from django.urls import reverse

from reports.accounts.invitations import accept, invite
from reports.models import Role
from reports.usage.access import Scope
from tests.support.clients import client_of
from tests.support.journals import publish_years
from tests.support.logs import bearer
from tests.support.partnering import add_partner, broken_links
from tests.support.world import person


def test_an_invited_analyst_is_no_publisher(world):
    colleague = person("colleague")
    asked = {"emails": colleague.email, "kind": "analyst"}
    assert client_of(world.publisher).post(reverse("invite", args=[world.platform.pk]), asked).status_code == 302
    accept(world.provider.invitations.get(), colleague)
    assert colleague.analyses(world.platform) and not colleague.manages(world.platform)
    assert [role.user for role in world.provider.roles.publishers()] == [world.publisher]

    for kind in ("publisher", "analyst"):  # The second takes nothing away.
        accept(invite(world.publisher, world.provider, [(colleague.email, kind, None)])[0], colleague)
        assert colleague.manages(world.platform)


def test_every_link_that_an_analyst_is_shown_opens(world):
    add_partner(world)
    publish_years(world, 2024, 2025)
    world.platform.other_platforms.create(name="Elsewhere")
    client = client_of(world.analyst)
    assert broken_links(client, "/") == broken_links(client, Scope(world.platform, world.group).url("dashboard")) == []


def test_an_analyst_reads_every_institution_but_no_open_month(world):
    client = Client(headers=bearer(world.analyst))
    report = client.get("/api/v1/reports/pr/", {"attributes_to_show": "Institution_Name"})
    assert b"North University" in report.getvalue()
    assert client.get("/api/v1/reports/pr/", {"preview": "true"}).status_code == 403


def test_a_second_role_keeps_its_own_rights_and_gains_no_key(world):
    Role.objects.create(user=world.analyst, kind="librarian", institution=world.group)
    group, south = (Scope(world.platform, each, world.analyst) for each in (world.group, world.south))
    assert group.opens("explain") and not south.opens("explain")
    world.group.credentials.issue(world.group, api_key="key-of-group")
    assert "key-of-group" not in client_of(world.analyst).get(group.url("sushi-page")).text
