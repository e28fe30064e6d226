import base64

import pytest
import requests
from django.test import Client
from django.urls import reverse

from reports.accounts.sso import saml
from reports.accounts.sso.forms import trust_digest
from reports.accounts.tasks import look_after_accounts
from reports.core.errors import UserError
from reports.models.fetching import TrustedHost
from reports.models.sso import Identity, IdentityProvider
from tests.reports.accounts.test_self_service import browser, manage
from tests.support.pages import page_text, run_jobs
from tests.support.world import person

MAIL, EPPN = "urn:oid:0.9.2342.19200300.100.1.3", "urn:oid:1.3.6.1.4.1.5923.1.1.1.6"
PEOPLE = {
    "ann": {MAIL: ["ann@home.example", "Ann@north.example"], EPPN: ["a1@north.example"], "displayName": ["Ann Lee"]},
    "eve": {MAIL: ["eve@north.example"]},
    "mallory": {MAIL: ["staff@example.org"]},
    "shy": {EPPN: ["s1@north.example"]},
}
ENTITY = """<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="e">
<IDPSSODescriptor/></EntityDescriptor>"""


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ("Sign in", "no SAML metadata"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "no SAML metadata"),
        ("<html/>", "describes 0"),
        (f"<all>{ENTITY}{ENTITY}</all>", "describes 2"),
        (ENTITY, "needs an entityID, a signing certificate"),
    ],
)
def test_metadata_that_cannot_be_used_is_refused(xml, cause):
    with pytest.raises(UserError, match=cause):
        saml.read_metadata(xml.encode())


@pytest.mark.services
def test_signing_in_through_simplesamlphp(world):
    from tests.support.saml_provider import SamlProvider  # It imports the clients of every service.

    staff = browser(world.staff)
    first = {"institution": world.north.pk, "protocol": "saml", "domains": "north.example"}
    url = staff.post(manage(world, "identity-providers"), first).url
    stored = IdentityProvider.objects.get()
    ours = Client().get(reverse("sso-metadata", args=[stored.key])).content
    host = person("host", "librarian", institution=world.north)
    guests = {"emails": "ann@north.example eve@north.example"}
    browser(host).post(reverse("colleagues", args=[world.platform.pk, world.north.pk]), guests)

    def save(client, **given):
        page = client.post(url, {"domains": "north.example", "seen": trust_digest(stored), **given}, follow=True)
        stored.refresh_from_db()
        return page_text(page)

    def answer(name, start=None):
        client = Client(enforce_csrf_checks=True)
        return client, *provider.sign_in(start or client.get(reverse("sso-start", args=[stored.key])).url, name)

    def deliver(client, action, fields):
        """As a browser does, it posts with none of our cookies, and sends them with the GET that follows."""
        posted = Client(enforce_csrf_checks=True).post(action, fields)
        client.cookies.update(posted.cookies)
        page = client.get(posted.url, follow=True)
        return getattr(page.wsgi_request.user, "email", None) or page_text(page)

    with SamlProvider(PEOPLE) as provider:
        assert "Trusted hosts" in save(staff, metadata_url=provider.metadata_url)
        TrustedHost.objects.create(host="127.0.0.1")
        assert "is on" in save(staff, metadata_url=provider.metadata_url)
        certificates = stored.metadata["x509certMulti"]["signing"]
        assert len(certificates) == 2

        provider.register(ours, **{"assertion.encryption": True})
        client, action, fields = answer("ann")
        assert b"EncryptedAssertion" in base64.b64decode(fields["SAMLResponse"])
        assert "did not start here" in deliver(Client(), action, fields)
        assert deliver(client, action, fields) == "ann@north.example"
        assert [(each.subject, each.user.name) for each in Identity.objects.all()] == [("a1@north.example", "Ann Lee")]
        client.post(reverse("account_logout"), {"csrfmiddlewaretoken": client.cookies["csrftoken"].value})
        assert "did not start here" in deliver(client, action, fields)

        provider.register(ours, **{"saml20.sign.response": False})
        assert "cannot vouch" in deliver(*answer("mallory"))
        assert "did not send your e-mail" in deliver(*answer("shy"))
        unasked = f"{provider.url}/saml2/idp/SSOService.php?spentityid={action.replace('/acs/', '/metadata/')}"
        assert "did not start here" in deliver(*answer("ann", unasked))
        client, action, fields = answer("eve")
        altered = base64.b64decode(fields["SAMLResponse"]).replace(b"eve@", b"ann@")
        for bad in (base64.b64encode(altered).decode(), "", "*", base64.b64encode(b"<a/>").decode()):
            assert "not valid" in deliver(client, action, {"SAMLResponse": bad})
        assert deliver(client, action, fields) == "eve@north.example"

        stored.metadata["x509certMulti"]["signing"] = certificates[:1]
        stored.save()
        assert "not valid" in deliver(*answer("eve"))
        look_after_accounts()
        run_jobs()
        assert deliver(*answer("eve")) == "eve@north.example"

        stored.refresh_from_db()
        pasted = requests.get(provider.metadata_url, timeout=30).text
        assert "waits for the approval" in save(browser(world.publisher), xml=pasted)
        assert "is on" in save(staff)
        assert deliver(*answer("ann")) == "ann@north.example"
