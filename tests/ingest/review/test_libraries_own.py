"""What libraries have entered themselves, through a rejection, a merge and an undo."""

import pytest

from reports.models import Platform
from reports.models.sso import Identity
from tests.support.world import person


def test_a_proposal_waits_again_once_its_approval_is_rejected_or_undone(desk):
    proposals = desk.site.institution("south").range_proposals
    pk = proposals.create(added=["203.0.113.0/24"], removed=[]).pk
    desk.post("range-proposal", pk, approve="", effective="2025-01-01")
    desk.work()
    assert (proposals.get().state, desk.figures()) == ("approved", (20, 10, 4))
    desk.decide("reject")
    assert (proposals.get().state, desk.ranges("south")) == ("waiting", ["198.51.100.0/24"])
    desk.post("range-proposal", pk, approve="")
    assert proposals.get().state == "approved"
    desk.undo()
    assert (proposals.get().state, desk.ranges("south")) == ("waiting", ["198.51.100.0/24"])


def test_single_sign_on_comes_back_with_its_institution_and_follows_a_merge(desk):
    site = desk.site
    site.load(institutions="customer_id,name\nold,Old College")
    old, north = site.institution("old"), site.institution("north")
    through = old.identity_providers.create(provider=old.provider, protocol="oidc")
    through.identities.create(user=person("ann", "librarian", institution=old), subject="ann-1")

    def connected():
        return list(Identity.objects.values_list("identity_provider__institution__customer_id", "subject"))

    def merge():
        desk.post("institution-end", old.pk, do="merge", successor=north.pk)
        desk.work()

    desk.post("institution-end", old.pk, do="delete")
    desk.work()
    assert connected() == []
    desk.undo()
    assert connected() == [("old", "ann-1")]
    merge()
    assert connected() == [("north", "ann-1")]
    desk.undo()
    assert connected() == [("old", "ann-1")]
    north.identity_providers.create(provider=old.provider, protocol="oidc")
    merge()
    assert connected() == [("old", "ann-1")]


@pytest.mark.parametrize("unknown_items", ["hold", "create"])
def test_undoing_a_load_deletes_no_librarys_costs(desk, unknown_items):
    site = desk.site
    Platform.objects.update(unknown_items=unknown_items)
    table = "id,name,data_type,online_issn\nj7,Held,Journal,2049-3630\nj8,Not held,Journal,"
    site.load(titles=table)
    holdings = site.institution("north").holdings
    holdings.create(platform=site.platform, year=2025, title=site.platform.titles.get(key="j7"), cost=500)
    desk.undo()
    assert list(holdings.values_list("title__key", "cost")) == [("j7", 500)]
    assert not site.platform.titles.filter(name="Not held").exists()
    site.load(titles=table)
    assert site.platform.titles.filter(name="Held").count() == 1
