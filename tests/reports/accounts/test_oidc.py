"""Against a real provider on the loopback interface. The rules that both protocols share are tried here."""

import json
import secrets
import time
from urllib.parse import parse_qsl, urlsplit

import jwt
import oidc_provider_mock
import pytest
import requests
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from cryptography.hazmat.primitives.asymmetric import ec
from django.db import connection
from django.test import Client
from django.urls import reverse
from lxml import html

from reports.accounts.invitations import invite
from reports.accounts.links import invitation_link, password_link
from reports.accounts.sso.forms import trust_digest
from reports.models import User
from reports.models.fetching import TrustedHost
from reports.models.sso import Identity, IdentityProvider
from tests.reports.accounts.test_self_service import browser, manage
from tests.support.pages import page_text, run_jobs, usage_url
from tests.support.stub_server import stub_server
from tests.support.world import PASSWORD


@pytest.fixture(scope="module")
def issuer():
    with oidc_provider_mock.run_server_in_thread(require_nonce=True) as server:
        yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture
def university(world, issuer):
    TrustedHost.objects.create(host="127.0.0.1")
    place = {"provider": world.provider, "institution": world.north, "domains": ["example.org"], "approved": True}
    return IdentityProvider.objects.create(**place, protocol="oidc", issuer=issuer, client_id="c", client_secret="s")


def answer(client, stored, email, subject=None, start="", **claims):
    """The URL to which the provider sends a person back."""
    subject, claims = subject or email, {"email": email, "email_verified": True, **claims}
    stated = {name: value for name, value in claims.items() if value is not None}
    requests.put(f"{stored.issuer}/users/{subject}", json=stated).raise_for_status()
    there = client.get(start or reverse("sso-start", args=[stored.key])).url
    return requests.post(there, {"sub": subject}, allow_redirects=False).headers["Location"]


def arrive(stored, email, client=None, **more):
    client = client or Client()
    return client.get(answer(client, stored, email, **more), follow=True)


def signed_in(response):
    return getattr(response.wsgi_request.user, "email", None)


def invited(world, email, institution):
    return invite(world.publisher, world.provider, [(email, "librarian", institution)])[0]


def test_a_library_sets_it_up_and_staff_approve_it(world, issuer, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    librarian, url = browser(world.librarian), usage_url(world, "library-sso")
    assert librarian.post(url, {"protocol": "oidc", "domains": "org"}).context["form"].errors.keys() == {"domains"}
    for _ in range(2):
        page = librarian.post(url, {"protocol": "oidc", "domains": "@North.example"}, follow=True)
    stored = IdentityProvider.objects.get()
    assert settings.PUBLIC_URL + reverse("sso-finish", args=[stored.key]) in page.text

    def save(client, address, **changes):
        form = {"domains": "north.example", "issuer": f"{issuer}/.well-known/openid-configuration", "client_id": "c"}
        page = client.post(address, form | {"seen": trust_digest(stored)} | changes, follow=True)
        stored.refresh_from_db()
        return page_text(page)

    assert "must start with https" in save(librarian, url, client_secret="hush-hush")
    assert "not on the public Internet" in save(librarian, url, issuer=issuer.replace("http", "https"))
    TrustedHost.objects.create(host="127.0.0.1")
    assert "Enter the secret" in save(librarian, url)
    early = trust_digest(stored)
    assert "waits for the approval" in save(librarian, url, client_secret="hush-hush")
    with connection.cursor() as cursor:
        cursor.execute("SELECT client_secret FROM reports_identityprovider")
        assert "hush" not in cursor.fetchone()[0] + librarian.get(url).text
    assert "waits for the approval" in page_text(Client().get(reverse("sso-start", args=[stored.key])))
    assert "organisation" not in Client().get(reverse("account_login")).text

    managed, staff = manage(world, "identity-provider", stored.pk), browser(world.staff)
    assert "waits for the approval" in save(browser(world.publisher), managed)
    assert "changed after you opened" in save(staff, managed, seen=early)
    assert "is on" in save(staff, managed) and stored.client_secret == "hush-hush"
    run_jobs()
    assert [message.to for message in mailoutbox] == [[world.staff.email], [world.librarian.email]]

    stored.identities.create(user=world.librarian, subject="old")
    assert "is on" in save(librarian, url, client_secret="another")
    for change in ({"domains": "north.example example.org"}, {"trusts_email": "on"}, {"client_id": "d"}):
        save(staff, managed)
        save(librarian, url, **change)
        assert not stored.approved
    assert Identity.objects.get().subject == ""


def test_an_invited_person_accepts_with_no_password(world, university, client):
    link = invitation_link(invited(world, "new@example.org", world.north))
    assert reverse("sso-start", args=[university.key]) in client.get(link).text
    page = arrive(university, "New@Example.org", subject="u1", name="New Person")
    new = User.objects.get(email=signed_in(page))
    assert (new.name, new.has_usable_password(), list(new.own_institutions())) == ("New Person", False, [world.north])
    assert client.get(link).status_code == 404

    found = client.post(reverse("sso"), {"email": "anyone@example.org", "next": "/accounts/"})
    page = arrive(university, "renamed@example.org", client, subject="u1", start=found["Refresh"].partition("=")[2])
    assert (signed_in(page), page.wsgi_request.path) == ("new@example.org", "/accounts/")
    assert signed_in(arrive(university, "new@example.org", subject="the address's next owner")) is None
    assert "no single sign-on" in page_text(client.post(reverse("sso"), {"email": "a@ample.org"}))

    User.objects.filter(pk=new.pk).update(is_staff=True)
    assert client.get("/admin/").status_code == 302


def test_it_vouches_only_for_verified_addresses_in_its_own_domains(world, university):
    for email in ("a@sub.example.org", "a@other.example", "b@example.org", "k@example.org"):
        invited(world, email, world.north)
    invited(world, "south@example.org", world.south)
    invite(world.publisher, world.provider, [("press@example.org", "publisher", None)])
    for email, claims, cause in (
        ("a@sub.example.org", {}, "cannot vouch"),
        ("a@other.example", {}, "cannot vouch"),
        ("\N{KELVIN SIGN}@example.org", {}, "cannot vouch"),
        (None, {}, "did not send"),
        ("b@example.org", {"email_verified": False}, "verified"),
        ("b@example.org", {"email_verified": None}, "verified"),
        ("stranger@example.org", {}, "no invitation"),
        ("south@example.org", {}, "no invitation"),
        ("press@example.org", {}, "no invitation"),
        ("staff@example.org", {}, "Staff sign in with their password"),
        ("rival@example.org", {}, "Sign in with its password once"),
        ("librarian@example.org", {}, "Sign in with its password once"),
    ):
        page = arrive(university, email, subject=secrets.token_hex(), **claims)
        assert cause in page_text(page) and not signed_in(page), email
    page.client.post(reverse("sso-connect"))
    page.client.force_login(world.neighbour)
    page.client.post(reverse("sso-connect"))
    assert not Identity.objects.exists()

    IdentityProvider.objects.update(trusts_email=True)
    assert signed_in(arrive(university, "b@example.org", email_verified=False)) is None
    assert signed_in(arrive(university, "b@example.org", email_verified=None)) == "b@example.org"


def test_an_accounts_owner_connects_it_and_a_password_reset_undoes_that(world, university, client):
    email = world.librarian.email
    arrive(university, email, client, start=reverse("sso-start", args=[university.key], query={"next": "/places/"}))
    client.post(reverse("account_login"), {"login": email, "password": PASSWORD})
    assert client.post(reverse("sso-connect")).url == "/places/"
    assert signed_in(arrive(university, email)) == email

    User.objects.filter(email=email).update(is_active=False)
    assert "turned off" in page_text(arrive(university, email))
    User.objects.filter(email=email).update(is_active=True)
    form = dict.fromkeys(["password1", "password2"], "lanterns over the weir")
    client.post(client.get(password_link(User.objects.get(email=email))).url, form)
    assert signed_in(arrive(university, email)) is None


def test_a_second_factor_is_set_up_without_a_password_and_then_asked_for(world, university, client, settings):
    settings.REQUIRE_TWO_FACTOR = True
    invited(world, "new@example.org", world.north)
    arrive(university, "new@example.org", client)
    session = client.session
    session["single_sign_on"] = (session["single_sign_on"][0], time.time() - 600)
    session.save()
    again = client.get(reverse("mfa_activate_totp")).url
    secret = arrive(university, "new@example.org", client, start=again).context["form"].secret
    client.post(reverse("mfa_activate_totp"), {"code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))})
    code = client.get(reverse("mfa_download_recovery_codes")).text.split()[0]

    page = arrive(university, "new@example.org")
    assert (signed_in(page), page.wsgi_request.path) == (None, reverse("mfa_authenticate"))
    assert signed_in(page.client.post(reverse("mfa_authenticate"), {"code": code}, follow=True)) == "new@example.org"


def test_an_answer_works_once_and_only_in_the_browser_that_asked(world, university, client):
    invited(world, "new@example.org", world.north)
    url = answer(client, university, "new@example.org")
    assert "did not start here" in page_text(Client().get(url))
    assert signed_in(client.get(url, follow=True)) == "new@example.org"
    away = reverse("sso-start", args=[university.key], query={"next": "https://elsewhere.example/"})
    assert client.get(answer(client, university, "new@example.org", start=away)).url == "/"
    assert "did not start here" in page_text(client.get(url))
    browser(world.publisher).post(manage(world, "remove-identity-provider", university.pk))
    assert client.get(reverse("account")).status_code == 302


def test_tokens_and_answers_that_do_not_fit_are_refused(world, university):
    invited(world, "new@example.org", world.north)
    own, other = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    served = {"/keys": {"keys": [jwt.algorithms.ECAlgorithm.to_jwk(own.public_key(), as_dict=True)]}}
    kind = {"Content-Type": "application/json"}
    with stub_server(lambda call: (200, json.dumps(served[call.route]).encode(), kind)) as server:
        IdentityProvider.objects.update(issuer=server.url)
        urls = {"authorization_endpoint": "/in", "token_endpoint": "/token", "jwks_uri": "/keys"}

        def attempt(key=own, algorithm="ES256", discovery=None, **changes):
            served["/.well-known/openid-configuration"] = {name: server.url + path for name, path in urls.items()}
            client = Client()
            asked = dict(parse_qsl(urlsplit(client.get(reverse("sso-start", args=[university.key])).url).query))
            assert asked["code_challenge_method"] == "S256"
            claims = {"iss": server.url, "aud": "c", "sub": "1", "exp": time.time() + 60, "nonce": asked["nonce"]}
            claims |= {"email": "new@example.org", "email_verified": True, **changes}
            served["/token"] = {"access_token": "a", "id_token": jwt.encode(claims, key, algorithm)}
            served["/.well-known/openid-configuration"] |= discovery or {}
            return client.get(asked["redirect_uri"], {"code": "c", "state": asked["state"]}, follow=True)

        for fault in ({"key": other}, {"key": None, "algorithm": "none"}, {"aud": "d"}, {"iss": "x"}, {"exp": 1}):
            assert "token is not valid" in page_text(attempt(**fault))
        assert "another sign-in" in page_text(attempt(nonce="x"))
        with stub_server(lambda call: (200, b"{}")) as untrusted:
            TrustedHost.objects.update(host=server.host)
            for name in ("token_endpoint", "jwks_uri"):
                assert "Trusted hosts" in page_text(attempt(discovery={name: untrusted.url}))
            assert not untrusted.calls
        assert signed_in(attempt()) == "new@example.org"


def test_whoever_follows_anothers_invitation_is_told_whose_it_is(world, university, client):
    university.identities.create(user=world.librarian, subject=world.librarian.email)
    page = client.get(invitation_link(invited(world, "new@example.org", world.north)))
    (start,) = html.fromstring(page.text).xpath("//a[starts-with(., 'Sign in through')]/@href")
    page = arrive(university, world.librarian.email, client, start=start)
    assert f"It is for new@example.org, and you are signed in as {world.librarian.email}" in page_text(page)
    page = arrive(university, "new@example.org", client, start=start)
    assert signed_in(page) == "new@example.org" and page.status_code == 200
