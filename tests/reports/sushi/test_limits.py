from reports.core.web import rate_limits
from reports.counter.releases import RELEASES
from reports.models import Credential, Institution, Membership
from reports.sushi import limits
from tests.reports.sushi.conftest import outcome

MEMBERS = "/sushi/r51/members"


def test_the_limit_gives_1020_until_the_next_minute(ask, settings, monkeypatch):
    settings.SUSHI_REQUESTS_PER_MINUTE = 2
    assert [outcome(ask(MEMBERS)) for _ in range(3)] == [(200,), (200,), (429, 1020)]
    refused = ask(end_date=None)
    assert outcome(refused) == (429, 1020)
    assert "2 requests a minute" in refused.body["Data"]
    assert 0 < int(refused["Retry-After"]) <= 60
    assert outcome(ask(MEMBERS, api_key="key-of-group")) == outcome(ask("/sushi/r51/status")) == (200,)
    monkeypatch.setattr(rate_limits, "minute", lambda: 2)
    assert outcome(ask(MEMBERS)) == (200,)


def test_a_consortium_has_an_allowance_for_each_of_200_members(ask, world):
    members = Institution.objects.bulk_create(
        Institution(provider=world.provider, customer_id=f"m{number}", name=f"Member {number}") for number in range(200)
    )
    Membership.objects.bulk_create(Membership(consortium=world.group, member=member) for member in members)
    credential = world.group.credentials.get()
    for member in members:  # Every report of both releases, all within one minute
        for _ in range(sum(len(release.reports) for release in RELEASES.values())):
            limits.check_rate(credential, member.customer_id)
    assert {outcome(ask(MEMBERS, customer_id=member.customer_id, api_key="key-of-group")) for member in members} == {
        (200,)
    }


def test_made_up_customer_ids_share_one_allowance(ask, settings):
    settings.SUSHI_REQUESTS_PER_MINUTE = 2
    assert [ask(customer_id=name).status_code for name in "abc"] == [403, 403, 429]


def test_guessing_is_slowed_even_when_the_guess_is_right(ask, world, settings):
    settings.SUSHI_WRONG_KEYS_PER_MINUTE = 3
    for number in range(3):
        assert outcome(ask(api_key=f"guess{number}", customer_id=f"c{number}", address=f"2001:db8::{number}")) == (
            401,
            2020,
        )
    assert ask(api_key="guess", address="2001:db8::9").body == ask(address="2001:db8::9").body
    assert outcome(ask(address="2001:db8::9")) == (429, 1020)
    assert outcome(ask(address="2001:db8:1::9")) == (200,)


def test_libraries_that_share_a_harvester_do_not_lock_each_other_out(ask, world, settings):
    settings.SUSHI_WRONG_KEYS_PER_MINUTE = 2
    assert {outcome(ask(api_key="stale")) for _ in range(5)} == {(401, 2020)}
    assert outcome(ask()) == (200,)
    assert [ask(api_key=key).status_code for key in ("second", "third")] == [401, 429]
    assert outcome(ask()) == (200,)
    assert outcome(ask(api_key=Credential.objects.issue(world.north).api_key)) == (200,)
