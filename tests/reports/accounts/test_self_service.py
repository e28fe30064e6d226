import re

import pytest
from allauth.mfa.models import Authenticator
from auditlog.models import LogEntry
from django.test import Client
from django.urls import reverse
from lxml import html

from counterweb.serving.web import default_public_url
from counterweb.settings import data_folder
from ingest.setup.customers.merging import follow_merges, merge
from reports.accounts import access_requests
from reports.accounts.invitations import invite
from reports.accounts.links import invitation_link
from reports.core import email_addresses
from reports.models import Credential, Role, User
from reports.models.portal import Invitation
from reports.models.self_service import AccessRequest
from tests.support.pages import page_text, run_jobs, table_rows, usage_url
from tests.support.world import PASSWORD, person

ACCOUNT = {"name": "New Person", "password": "lanterns over the weir"}


def browser(user):
    client = Client()
    client.force_login(user)
    return client


def manage(world, name, *args):
    return reverse(name, args=[world.platform.pk, *args])


def sent(mailoutbox):
    mailoutbox.clear()
    run_jobs()
    return sorted(message.to[0] for message in mailoutbox)


def test_a_library_invites_a_colleague_and_is_told_of_them(world, settings, mailoutbox):
    world.north.contacts = ["head@example.org"]
    world.north.save()
    librarian = browser(world.librarian)
    page = librarian.post(usage_url(world, "colleagues"), {"emails": "New Person <New@example.org>"}, follow=True)
    link = re.search(r'value="(http[^"]+/invitation/[^"]+)"', page.text)[1]
    settings.EMAIL_ENABLED = True
    Client().post(link, ACCOUNT)
    new = User.objects.get(email="new@example.org")
    assert [(role.kind, role.institution) for role in new.roles.all()] == [("librarian", world.north)]
    assert sent(mailoutbox) == ["head@example.org", "librarian@example.org"]
    assert "new@example.org (invited by librarian@example.org)" in mailoutbox[0].body

    form = {"login": world.librarian.email, "password": PASSWORD}
    first, second = (Client().post(reverse("account_login"), form, follow=True).text for _ in range(2))
    assert "new@example.org gained access" in first and "gained access" not in second

    later = invitation_link(invite(new, world.provider, [("later@example.org", "librarian", world.north)])[0])
    assert Client().get(later).status_code == 200
    librarian.post(usage_url(world, "remove-colleague", new.roles.get().pk))
    assert Client().get(later).status_code == 404 and "new@example.org" in sent(mailoutbox)
    assert "new@example.org gained access" in page_text(librarian.get(usage_url(world, "colleagues")))
    assert librarian.post(usage_url(world, "remove-colleague", world.librarian.roles.get().pk)).status_code == 404


def test_a_librarian_at_a_consortium_has_no_power_over_its_managers(world):
    clerk = browser(person("clerk", "librarian", institution=world.group))
    url = usage_url(world, "colleagues", of="group")
    browser(world.manager).post(url, {"emails": "boss@example.org", "kind": "manager"})
    clerk.post(url, {"emails": "friend@example.org", "kind": "manager"})
    for email in ("boss@example.org", world.manager.email):
        assert clerk.post(url, {"emails": email}).context["form"].errors
    assert dict(Invitation.objects.values_list("email", "kind")) == {
        "boss@example.org": "manager",
        "friend@example.org": "librarian",
    }
    for name, *args in (
        ("remove-colleague", world.manager.roles.get().pk),
        ("cancel-colleague", Invitation.objects.get(kind="manager").pk),
        ("library-sso",),
    ):
        assert clerk.post(usage_url(world, name, *args, of="group")).status_code == 404
    many = " ".join(f"guest{n}@example.org" for n in range(49))
    assert "At most 50" in page_text(clerk.post(url, {"emails": many}))


def test_a_providers_own_people_get_no_role_at_a_library(world):
    publisher, at_north = browser(world.publisher), {"kind": "librarian", "institution": world.north.pk}
    for user in (world.publisher, world.analyst, world.staff):
        assert "acts for Test Press" in page_text(
            publisher.post(manage(world, "invite"), {"emails": user.email, **at_north})
        )
    refused = browser(world.staff).post("/admin/reports/role/add/", {"user": world.publisher.pk, **at_north})
    assert "acts for Test Press" in refused.text
    refused = publisher.post(manage(world, "invite"), {"emails": world.librarian.email, "kind": "analyst"})
    assert "sees its costs" in page_text(refused)

    # Both invitations are made before either is accepted.
    guests = [("new@example.org", "publisher", None), ("new@example.org", "librarian", world.north)]
    first, second = map(invitation_link, invite(world.publisher, world.provider, guests))
    (guest := Client()).post(first, ACCOUNT)
    assert "acts for Test Press" in page_text(guest.post(second))
    assert [role.user for role in world.north.roles.all()] == [world.librarian]


def test_removing_a_contact_offers_a_new_key_and_they_are_not_invited_back_unnamed(world):
    world.north.contacts = [
        "librarian@example.org, desk@example.org",
        "Head <head@example.org>",
        "publisher@example.org",
    ]
    world.north.save()
    publisher, url = browser(world.publisher), manage(world, "remove-person", world.librarian.roles.get().pk)
    text = page_text(publisher.get(url))
    assert "replace the COUNTER API key" in text and "stay among the contacts" in text
    publisher.post(url, {"replace_keys": "on"})
    assert not world.north.roles.exists()
    assert [key.api_key != "key-of-north" for key in Credential.objects.active()] == [True]

    boxes = html.fromstring(publisher.get(manage(world, "invite-contacts")).text).xpath("//input[@name='contact']")
    assert {box.get("value").split()[1]: box.checked for box in boxes} == {
        "librarian@example.org": False, "desk@example.org": True, "head@example.org": True,
    }  # fmt: skip
    publisher.post(manage(world, "invite-contacts"))
    assert not Invitation.objects.exists()


@pytest.mark.parametrize(
    "text",
    [
        "a@x.org, b@x.org",
        "Ann <a@x.org>; Bo B. <b@x.org>",
        '"Lee, Ann" <a@x.org>, Berg, Bo <b@x.org>',
        '"a@x.org" <a@x.org> Bo <mailto:b@x.org>',
        "a@x.org\r\n<b@x.org>|a@x.org",
        "a@x.org, Bo <b@x.org>",
    ],
)
def test_addresses_are_read_as_mail_programs_write_them(text):
    assert email_addresses.split(text) == (["a@x.org", "b@x.org"], [])


def test_the_admin_reads_contacts_as_a_list(world):
    staff, url = browser(world.staff), f"/admin/reports/institution/{world.north.pk}/change/"
    assert "is not an e-mail address" in staff.post(url, {"name": "North", "contacts": "the desk"}).text
    staff.post(url, {"name": "North", "contacts": "a@x.org, Bo <b@x.org>"})
    world.north.refresh_from_db()
    assert world.north.contacts == ["a@x.org", "b@x.org"]


def test_a_deactivated_account_is_not_listed_as_having_access(world):
    person("gone", "librarian", institution=world.north)
    User.objects.filter(email="gone@example.org").update(is_active=False)
    people = browser(world.publisher).get(manage(world, "people"))
    assert "gone@example.org" not in str(table_rows(people, "People with access"))
    assert "gone@example.org" in page_text(people).partition("Deactivated accounts")[2]
    librarian = browser(world.librarian)
    assert "gone@" not in librarian.get(usage_url(world, "holdings")).text
    assert table_rows(librarian.get(usage_url(world, "colleagues")), "Colleagues")[1][:2] == [
        "gone@example.org", "Deactivated: no access",
    ]  # fmt: skip


def test_asking_for_access_tells_a_stranger_nothing(world, settings, mailoutbox, monkeypatch):
    settings.EMAIL_ENABLED, world.north.contacts = True, ["desk@north.example"]
    world.north.save()

    def ask(email, **more):
        form = {"name": "Ann", "email": email, "institution_name": "North", "provider": world.provider.pk}
        return Client(**more).post(reverse("ask-for-access"), form, follow=True)

    emails = ["ann@north.example", "Ann@north.example", "ann@nowhere.example", world.librarian.email, "b@x.example"]
    assert len({page_text(ask(email)) for email in emails}) == 1
    assert ask("c@x.example").status_code == 429 and AccessRequest.objects.count() == 4
    assert sent(mailoutbox) == ["publisher@example.org"] and "ann@" not in mailoutbox[0].body
    monkeypatch.setattr(access_requests, "MOST_WAITING", 4)
    assert "Too many requests are waiting" in ask("c@x.example", REMOTE_ADDR="192.0.2.1").text

    publisher = browser(world.publisher)
    assert "4 requests for access wait for you" in page_text(publisher.get(manage(world, "overview")))
    link = html.fromstring(publisher.get(manage(world, "access-requests")).text).xpath("//tbody//a/@href")[0]
    offered = publisher.get(link).context["form"].initial
    assert offered == {"emails": "ann@north.example", "institution": str(world.north.pk)}
    publisher.post(link, offered | {"kind": "librarian"})
    assert AccessRequest.objects.count() == 3


@pytest.mark.parametrize("way", ["admin", "command"])
def test_a_lost_phone_is_signed_out_and_its_owner_told(world, site, settings, mailoutbox, way):
    settings.EMAIL_ENABLED, phone = True, browser(world.librarian)
    Authenticator.objects.create(user=world.librarian, type="totp", data={})
    stranger = Client()
    page = stranger.post(reverse("account_login"), {"login": world.librarian.email, "password": PASSWORD}, follow=True)
    assert "enter a recovery code" in page_text(page)
    if way == "admin":
        chosen = {"action": "remove_second_factor", "_selected_action": world.librarian.pk}
        browser(world.staff).post("/admin/reports/user/", chosen)
    else:
        site.run("reset_password", world.librarian.email, "--remove-two-factor")
    assert phone.get(reverse("account")).status_code == 302 and not Authenticator.objects.exists()
    assert sent(mailoutbox) == [world.librarian.email] and "two-factor" in mailoutbox[0].subject
    assert "Turned off two-factor" in str(LogEntry.objects.get_for_object(world.librarian).latest().changes)


def test_a_password_link_from_the_admin_lifts_the_lock_out(world, client):
    def sign_in(password):
        return client.post(reverse("account_login"), {"login": world.librarian.email, "password": password}).status_code

    assert [sign_in("wrong") for _ in range(5)][-1] == 429
    chosen = {"action": "show_password_link", "_selected_action": world.librarian.pk}
    (_, link), *_ = browser(world.staff).post("/admin/reports/user/", chosen).context["links"]
    client.post(client.get(link).url, dict.fromkeys(["password1", "password2"], ACCOUNT["password"]))
    assert sign_in(ACCOUNT["password"]) == 302


def test_the_server_notes_its_port_for_commands(settings, tmp_path, monkeypatch):
    monkeypatch.setenv("COUNTERWEB_PUBLIC_URL", "")
    settings.DATA_DIR, settings.PUBLIC_URL, settings.ALLOWED_HOSTS = tmp_path, "", []
    default_public_url("127.0.0.1", 8123, print)
    assert data_folder.last_public_url(tmp_path) == "http://127.0.0.1:8123"


def test_staff_who_add_a_role_tell_the_library(world):
    form = {"user": world.neighbour.pk, "kind": Role.Kind.LIBRARIAN, "institution": world.north.pk}
    browser(world.staff).post("/admin/reports/role/add/", form)
    assert [(each.email, each.cause) for each in world.north.access_events.all()] == [
        ("neighbour@example.org", "added by staff@example.org")
    ]


def test_a_merge_tells_each_side_of_the_others_people(world, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    merge(world.platform, world.south, world.north)
    follow_merges(world.provider)
    assert sent(mailoutbox) == ["librarian@example.org", "neighbour@example.org"]
    assert "South College was merged into North University" in mailoutbox[0].body


def test_an_invitation_is_not_listed_as_valid_once_its_sender_has_left(world):
    world.north.contacts = ["new@example.org"]
    world.north.save()
    leaver = person("leaver@example.org")
    role = leaver.roles.create(institution=world.north, kind="librarian")
    link = invitation_link(invite(leaver, world.provider, [("new@example.org", "librarian", world.north)])[0])
    publisher, librarian = browser(world.publisher), browser(world.librarian)
    assert "Valid until" in publisher.get(manage(world, "invitations")).text
    role.delete()
    assert Client().get(link).status_code == 404
    for page in (publisher.get(manage(world, "invitations")), librarian.get(usage_url(world, "colleagues"))):
        assert "Ended with its sender’s role" in page.text and "Valid until" not in page.text
    assert "new@example.org" in publisher.get(manage(world, "invite-contacts")).text


def test_an_invitation_opened_in_anothers_browser_offers_to_sign_out_first(world):
    link = invitation_link(invite(world.publisher, world.provider, [("new@example.org", "librarian", world.north)])[0])
    text = page_text(browser(world.librarian).get(link))
    assert f"It is for new@example.org, and you are signed in as {world.librarian.email}" in text
    assert "Create my account" not in text
