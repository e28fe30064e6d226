import re

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from lxml import html

from reports.accounts.invitations import invite
from reports.accounts.links import first_staff_link, invitation_link
from reports.models import Role, User
from reports.models.portal import Invitation
from tests.support.pages import csv_rows, page_text, run_jobs
from tests.support.queries import assert_steady_queries
from tests.support.world import PASSWORD, person

ACCOUNT = {"name": "New Person", "password": "lanterns over the weir"}


@pytest.fixture
def publisher(world, client):
    client.force_login(world.publisher)
    return client


def url(world, name, *args):
    return reverse(name, args=[world.platform.pk, *args])


def link_for(world, email, host=None):
    return invitation_link(invite(host or world.publisher, world.provider, [(email, "librarian", world.north)])[0])


def test_the_first_link_makes_one_staff_user(db, client):
    link = first_staff_link()
    assert first_staff_link() == link
    client.post(link, {"email": "First@Example.org", **ACCOUNT})
    assert User.objects.get(email="first@example.org").is_superuser
    assert client.get("/").url == reverse("setup-start")
    assert Client().post(link, {"email": "second@example.org", **ACCOUNT}).status_code == 404
    assert first_staff_link() is None


def test_the_first_link_dies_when_staff_come_another_way(db, client):
    link = first_staff_link()
    User.objects.create_superuser("staff@example.org")
    assert client.get(link).status_code == 404


def test_a_copied_link_makes_an_account_once(world, publisher):
    form = {"emails": "New@Example.org", "kind": "librarian", "institution": world.north.pk}
    page = publisher.post(url(world, "invite"), form, follow=True)
    link = re.search(r'value="(http[^"]+/invitation/[^"]+)"', page.text)[1]
    assert csv_rows(publisher.get(url(world, "invitations") + "?download").content)[1][2] == link

    guest = Client()
    for weak in ("short", "password1234", "new@example.org1"):
        assert guest.post(link, {"password": weak}).context["form"].errors.keys() == {"password"}
    guest.post(link, {"email": "other@example.org", **ACCOUNT})
    user = User.objects.get(email="new@example.org")
    assert (list(user.own_institutions()), user.is_staff) == ([world.north], False)
    assert "North University" in page_text(guest.get("/", follow=True))
    assert Client().get(link).status_code == 404


def test_with_email_only_the_guest_sees_the_link(world, publisher, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    page = publisher.post(
        url(world, "invite"), {"emails": "a@example.org; b@example.org", "kind": "publisher"}, follow=True
    )
    run_jobs()
    assert "/invitation/" not in page.text + publisher.get(url(world, "invitations") + "?download").text
    assert sorted(message.to[0] for message in mailoutbox) == ["a@example.org", "b@example.org"]
    Client().post(re.search(r"http\S+", mailoutbox[0].body)[0], ACCOUNT)
    assert list(User.objects.get(email=mailoutbox[0].to[0]).managed_providers()) == [world.provider]


@pytest.mark.parametrize("victim", ["staff", "rival"])
def test_a_link_never_opens_an_existing_account(world, publisher, victim):
    user = getattr(world, victim)
    link, stranger = link_for(world, user.email), Client()
    stranger.post(link, ACCOUNT)
    publisher.post(link, ACCOUNT)
    user.refresh_from_db()
    assert user.check_password(PASSWORD) and not user.own_institutions()
    assert stranger.get("/accounts/").status_code == 302

    stranger.force_login(user)
    stranger.post(link)
    assert list(user.own_institutions()) == ([] if user.is_staff else [world.north])  # Staff act for the provider.
    for role in user.roles.filter(institution=world.north):
        assert publisher.post(url(world, "password-link", role.pk)).status_code == 404


def test_an_account_made_in_anothers_name_gains_nothing_from_later_invitations(world):
    theirs = invite(world.rival, world.rival_platform.provider, [("new@example.org", "publisher", None)])[0]
    Client().post(invitation_link(theirs), ACCOUNT)
    link_for(world, "new@example.org")
    assert world.north not in User.objects.get(email="new@example.org").readable_institutions()


def test_links_that_no_longer_work(world, publisher):
    colleague = person("colleague", "publisher", provider=world.provider)
    links = [link_for(world, f"{name}@example.org") for name in ("expired", "renewed", "cancelled")]
    links.append(link_for(world, "orphan@example.org", colleague))
    assert [Client().get(link).status_code for link in links] == [200] * 4
    assert links[3] not in publisher.get(url(world, "invitations")).text

    Invitation.objects.filter(email="expired@example.org").update(expires_at=timezone.now())
    publisher.post(url(world, "renew-invitation", Invitation.objects.get(email="renewed@example.org").pk))
    publisher.post(url(world, "cancel-invitation", Invitation.objects.get(email="cancelled@example.org").pk))
    publisher.post(url(world, "remove-person", colleague.roles.get().pk))
    links.append(reverse("invitation", args=[Invitation.objects.get(email="renewed@example.org").secret]))
    assert [Client().get(link).status_code for link in links] == [404] * 5


def test_all_contacts_are_invited_once(world, publisher):
    world.north.contacts = ["Librarian@example.org", "desk@example.org", "DESK@example.org", "the front desk"]
    world.group.contacts = ["office@example.org"]
    world.rival_institution.contacts = ["far@example.org"]
    for institution in (world.north, world.group, world.rival_institution):
        institution.save()
    assert "2 of your institutions’ contacts" in page_text(publisher.get(url(world, "people")))
    ticked = {
        "contact": html.fromstring(publisher.get(url(world, "invite-contacts")).text).xpath("//*[@checked]/@value")
    }
    publisher.post(url(world, "invite-contacts"), ticked)
    first = set(Invitation.objects.values_list("email", "kind", "secret"))
    publisher.post(url(world, "invite-contacts"), ticked)
    assert set(Invitation.objects.values_list("email", "kind", "secret")) == first
    assert {each[:2] for each in first} == {("desk@example.org", "librarian"), ("office@example.org", "manager")}


def test_bad_invitations_are_refused(world, publisher):
    good = {"emails": "a@example.org", "kind": "librarian", "institution": world.north.pk}
    for change in (
        {"emails": "a@example.org, nonsense"},
        {"emails": ",,"},
        {"institution": ""},
        {"institution": world.rival_institution.pk},
        {"kind": "publisher"},
        {"kind": "staff"},
    ):
        assert publisher.post(url(world, "invite"), good | change).context["form"].errors
    assert not Invitation.objects.exists()


def test_removal_takes_effect_at_once_but_not_of_oneself(world, publisher):
    librarian = Client()
    librarian.force_login(world.librarian)
    for user in (world.librarian, world.publisher):
        publisher.post(url(world, "remove-person", user.roles.get().pk))
    assert librarian.get(reverse("dashboard", args=[world.platform.pk, world.north.pk])).status_code == 404
    assert Role.objects.filter(user=world.publisher).exists()


@pytest.mark.parametrize("name", ["people", "invitations"])
def test_queries_do_not_grow(world, publisher, name):
    def add_rows():
        for n in range(4):
            person(f"more{n}", "librarian", institution=world.south)
            link_for(world, f"guest{n}@example.org")

    link_for(world, "first@example.org")
    assert_steady_queries(publisher, url(world, name), add_rows)
