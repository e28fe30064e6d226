import pytest
from django.test import Client
from django.urls import reverse

from reports.accounts.links import password_link
from reports.core.errors import UserError
from reports.core.web import hosts
from tests.support.pages import run_jobs
from tests.support.world import PASSWORD

NAME = "usage.press.example"


def test_a_host_name_answers_only_once_staff_approve_it(world, client, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    client.force_login(world.publisher)
    client.post(reverse("host-names", args=[world.platform.pk]), {"name": f"https://{NAME.upper()}/", "use": "portal"})
    run_jobs()
    assert [message.to for message in mailoutbox] == [["staff@example.org"]]
    visitor = Client(HTTP_HOST=NAME, HTTP_ORIGIN=f"http://{NAME}", enforce_csrf_checks=True)
    assert visitor.get(reverse("account_login")).status_code == 400
    assert hosts.origin(world.provider) == settings.PUBLIC_URL

    client.force_login(world.staff)
    client.post(reverse("approve-host-name", args=[world.platform.pk, world.provider.host_names.get().pk]))
    token = visitor.get(reverse("account_login")).context["csrf_token"]
    form = {"login": world.librarian.email, "password": PASSWORD, "csrfmiddlewaretoken": str(token)}
    assert "North University" in visitor.post(reverse("account_login"), form, follow=True).text
    for path in ("/admin/", reverse("public-platform", args=[world.rival_platform.pk])):
        assert visitor.get(path).url == settings.PUBLIC_URL + path


def test_nobody_takes_anothers_host_name(world, settings):
    settings.PUBLIC_URL, rival = "https://counter.example", world.rival_platform.provider
    squatted = hosts.claim(rival, NAME, world.rival)
    assert hosts.claim(world.provider, NAME, world.staff).approved and not squatted.approved
    with pytest.raises(UserError, match="another provider"):
        hosts.approve(squatted)
    refused = {f"{NAME}.": "another provider", "Counter.Example": "installation’s own"}
    refused |= dict.fromkeys(
        ["localhost", "127.0.0.1", "*.example", ".example.org", "a.example:1", "a..b"], "no domain"
    )
    for name, cause in refused.items():
        with pytest.raises(UserError, match=cause):
            hosts.claim(rival, name, world.staff)


def test_a_password_link_leads_to_a_providers_host_only_for_its_own_people(world, settings):
    settings.PUBLIC_URL = "https://counter.example"
    hosts.claim(world.provider, "old.press.example", None, portal=True)
    hosts.claim(world.provider, NAME, None, portal=True)
    world.staff.roles.create(kind="publisher", provider=world.provider)
    world.neighbour.roles.create(kind="librarian", institution=world.rival_institution)
    assert password_link(world.librarian).startswith(f"https://{NAME}/")
    for user in (world.staff, world.neighbour, world.rival):
        assert password_link(user).startswith("https://counter.example/")


def test_those_with_single_sign_on_are_told_when_the_portal_moves(world, client, settings, mailoutbox):
    settings.EMAIL_ENABLED, settings.PUBLIC_URL = True, "https://counter.example"
    made = {"domains": ["example.org"], "approved": True, "issuer": "https://idp.example"}
    north = world.provider.identity_providers.create(institution=world.north, protocol="saml", **made)
    own = world.provider.identity_providers.create(protocol="oidc", **made)
    client.force_login(world.staff)

    def told(route, *arguments, **form):
        mailoutbox.clear()
        page = client.post(reverse(route, args=[world.platform.pk, *arguments]), form, follow=True)
        run_jobs()
        assert ("registered with 2 identity providers" in page.text) == bool(mailoutbox)
        return {message.to[0]: message.body for message in mailoutbox}

    assert not told("host-names", name="sushi.press.example", use="api")
    moved = told("host-names", name=NAME, use="portal")
    assert f"https://{NAME}/accounts/sso/{north.key}/metadata/" in moved[world.librarian.email]
    assert f"https://{NAME}/accounts/sso/{own.key}/finish/" in moved[world.publisher.email]
    back = told("remove-host-name", world.provider.host_names.get(name=NAME).pk)
    assert f"https://counter.example/accounts/sso/{north.key}/metadata/" in back[world.librarian.email]
