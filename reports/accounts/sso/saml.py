"""SAML 2.0, as a service provider. Only an answer to our own request is taken.

allauth keeps the state. Its own settings would hold just one certificate of an identity provider, where Shibboleth
has several, or would fetch metadata past our guard.
"""

import datetime as dt
import logging
from typing import Any

import xmlsec
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.saml.provider import SAMLProvider
from allauth.socialaccount.sessions import LoginSession
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from lxml import etree
from onelogin.saml2.auth import OneLogin_Saml2_Auth
from onelogin.saml2.constants import OneLogin_Saml2_Constants as Constants
from onelogin.saml2.errors import OneLogin_Saml2_Error, OneLogin_Saml2_ValidationError
from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser
from onelogin.saml2.settings import OneLogin_Saml2_Settings
from onelogin.saml2.xml_utils import OneLogin_Saml2_XML

from reports.accounts.sso import Claims
from reports.core import fetching
from reports.core.errors import UserError
from reports.models.sso import IdentityProvider

logger = logging.getLogger("counterweb.security")

_MAIL, _EPPN = "urn:oid:0.9.2342.19200300.100.1.3", "urn:oid:1.3.6.1.4.1.5923.1.1.1.6"
_DISPLAY_NAME = "urn:oid:2.16.840.1.113730.3.1.241"
# By the names that Shibboleth, OpenAthens and Microsoft's products use.
_EMAILS = (_MAIL, "mail", "email", "emailAddress", "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress")
_NAMES = (_DISPLAY_NAME, "displayName", "http://schemas.microsoft.com/identity/claims/displayname")
_SUBJECTS = (
    "urn:oasis:names:tc:SAML:attribute:subject-id", "urn:oasis:names:tc:SAML:attribute:pairwise-id",
    _EPPN, "eduPersonPrincipalName",
)  # fmt: skip
_UNREADABLE = (ValueError, etree.LxmlError, xmlsec.Error, OneLogin_Saml2_Error, OneLogin_Saml2_ValidationError)


def make_keys(stored: IdentityProvider) -> None:
    """Shibboleth encrypts its assertions unless it is told not to."""
    key, now = rsa.generate_private_key(65537, 3072), dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Counterweb")])
    until = now + dt.timedelta(days=20 * 365)
    draft = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), now, until)
    pem = serialization.Encoding.PEM
    stored.certificate = draft.sign(key, hashes.SHA256()).public_bytes(pem).decode()
    stored.private_key = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    ).decode()


def fetch_metadata(url: str) -> dict[str, Any]:
    with fetching.Session(seconds=10, max_bytes=2 << 20) as session:
        response = session.get(url)
    if not response.ok:
        raise UserError(f"{fetching.host_and_port(url)[0]} answers with the status {response.status_code}.")
    return read_metadata(response.content)


def read_metadata(xml: bytes) -> dict[str, Any]:
    try:
        count = len(OneLogin_Saml2_XML.query(OneLogin_Saml2_XML.to_etree(xml), "//md:IDPSSODescriptor"))
        found = OneLogin_Saml2_IdPMetadataParser.parse(xml).get("idp", {})
    except (*_UNREADABLE, LookupError, AttributeError):
        raise UserError("This is no SAML metadata.") from None
    if count != 1:
        raise UserError(f"This metadata describes {count:,} identity providers. Give that of yours alone.")
    signing = found.get("x509certMulti", {}).get("signing") or list(filter(None, [found.get("x509cert")]))
    url = found.get("singleSignOnService", {}).get("url")
    if not (signing and url and 0 < len(found.get("entityId") or "") <= 1024):
        raise UserError("The metadata needs an entityID, a signing certificate, and sign-on by HTTP-Redirect.")
    fetching.check_url(url)
    return {"entityId": found["entityId"], "singleSignOnService": {"url": url}, "x509certMulti": {"signing": signing}}


def _settings(request: HttpRequest, stored: IdentityProvider, **security: bool) -> dict[str, Any]:
    wanted = {"mail": _MAIL, "eduPersonPrincipalName": _EPPN, "displayName": _DISPLAY_NAME}
    attributes = [
        {"name": name, "friendlyName": label, "nameFormat": Constants.ATTRNAME_FORMAT_URI, "isRequired": name == _MAIL}
        for label, name in wanted.items()
    ]
    ours = {
        "entityId": request.build_absolute_uri(reverse("sso-metadata", args=[stored.key])),
        "assertionConsumerService": {"url": request.build_absolute_uri(reverse("sso-acs", args=[stored.key]))},
        "attributeConsumingService": {"serviceName": "COUNTER usage reports", "requestedAttributes": attributes},
        "x509cert": stored.certificate,
        "privateKey": stored.private_key,
    }
    lenient = {"requestedAuthnContext": False, "wantNameId": False, "wantAttributeStatement": False}
    lenient |= {"allowRepeatAttributeName": True, "allowSingleLabelDomains": True}
    security = {**lenient, "rejectDeprecatedAlgorithm": True, **security}
    return {"strict": True, "sp": ours, "idp": stored.metadata, "security": security}


def own_metadata(request: HttpRequest, stored: IdentityProvider) -> bytes:
    # Only with this option does it list our key for encryption.
    settings = _settings(request, stored, wantAssertionsEncrypted=True)
    document = OneLogin_Saml2_XML.to_etree(OneLogin_Saml2_Settings(settings, sp_validation_only=True).get_sp_metadata())
    document.attrib.pop("validUntil", None)  # A copy that was handed over must not expire in two days.
    return etree.tostring(document)


def _auth(request: HttpRequest, stored: IdentityProvider, answer: str = "") -> OneLogin_Saml2_Auth:
    place = {"https": "on" if request.is_secure() else "off", "http_host": request.get_host()}
    posted = {"script_name": reverse("sso-acs", args=[stored.key]), "post_data": {"SAMLResponse": answer}}
    return OneLogin_Saml2_Auth(place | posted, _settings(request, stored))


def _states(request: HttpRequest, stored: IdentityProvider) -> SAMLProvider:
    return SAMLProvider(request, SocialApp(provider=SAMLProvider.id, provider_id=stored.key))


def _parked(request: HttpRequest) -> LoginSession:
    return LoginSession(request, "saml_answer", "saml-answer")


def start(request: HttpRequest, stored: IdentityProvider, next_url: str) -> HttpResponse:
    try:
        auth = _auth(request, stored)
    except OneLogin_Saml2_Error as error:
        raise UserError(f"The identity provider’s metadata cannot be used: {error}.") from None
    url = auth.login(return_to="", set_nameid_policy=False)
    _states(request, stored).stash_redirect_state(request, "login", next_url, state_id=auth.get_last_request_id())
    return redirect(url)


def receive(request: HttpRequest, stored: IdentityProvider) -> HttpResponse:
    """A POST from another site carries no session cookie. So the answer waits for the GET that follows, which does."""
    response, parked = redirect("sso-finish", stored.key), _parked(request)
    parked.store["answer"] = request.POST.get("SAMLResponse", "")[:200_000]
    parked.store.set_expiry(300)
    parked.save(response)
    return response


def finish(request: HttpRequest, stored: IdentityProvider) -> Claims:
    parked = _parked(request)
    answer = parked.store.get("answer", "")
    parked.delete()
    try:
        auth = _auth(request, stored, answer)
        auth.process_response()
        problem = "" if auth.is_authenticated() else auth.get_last_error_reason() or "no assertion"
    except _UNREADABLE as error:
        problem = repr(error)
    if problem:  # Only the log has the cause. Told apart, failures would help to break an assertion's encryption.
        logger.info("SAML answer refused", extra={"facts": {"identity_provider": stored.pk, "cause": problem[:300]}})
        raise UserError("The identity provider did not sign you in, or its answer is not valid.")
    state = _states(request, stored).unstash_redirect_state(request, auth.get_last_response_in_response_to() or "")
    attributes = auth.get_attributes()

    def values(names: tuple[str, ...]) -> list[str]:
        return [value for name in names for value in attributes.get(name, []) if isinstance(value, str)]

    name_id = {auth.get_nameid_format(): [auth.get_nameid()]}
    emails = values(_EMAILS) + name_id.get(Constants.NAMEID_EMAIL_ADDRESS, [])
    subjects = values(_SUBJECTS) + name_id.get(Constants.NAMEID_PERSISTENT, []) + sorted(emails)
    return Claims(next(iter(subjects), ""), emails, next(iter(values(_NAMES)), ""), state.get("next", ""))
