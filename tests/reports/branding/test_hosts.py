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
