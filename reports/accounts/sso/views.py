"""The pages that a person passes on the way through their identity provider."""

import logging
from collections.abc import Callable
from functools import wraps
from urllib.parse import urlencode

from allauth.account.adapter import get_adapter
from allauth.account.utils import get_next_redirect_url
from allauth.core import ratelimit
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_POST

from reports.accounts.sso import protocol, signing_in
from reports.accounts.sso.forms import AddressForm
from reports.core.errors import UserError
from reports.models.sso import IdentityProvider
from reports.usage.access import PageRequest, explains_refusals

logger = logging.getLogger("counterweb.security")
Step = Callable[[HttpRequest, IdentityProvider], HttpResponse]


def choose(request: HttpRequest) -> HttpResponse:
    """Only an address's domain is looked at, so the answer does not tell who has an account."""
    form, context = AddressForm(request.POST or None), {"next": get_next_redirect_url(request) or ""}
    choices = []
    if form.is_valid():
        if refusal := ratelimit.consume_or_429(request, action="find_identity_provider"):
            return refusal
        query = f"?{urlencode(context)}" if context["next"] else ""
        found = IdentityProvider.objects.under_host(request).vouching_for(form.cleaned_data["email"])
        choices = [(each, reverse("sso-start", args=[each.key]) + query) for each in found]
        if not choices:
            form.add_error("email", "There is no single sign-on for this address. Sign in with your password.")
    response = render(request, "account/sso/choose.html", {**context, "form": form, "choices": choices})
    if len(choices) == 1:  # The content security policy would stop a form's redirect to another site.
        response["Refresh"] = f"0; url={choices[0][1]}"
    return response


def _step(view: Step) -> Callable[..., HttpResponse]:
    @wraps(view)
    def explained(request: HttpRequest, key: str) -> HttpResponse:
        through = get_object_or_404(IdentityProvider.objects.under_host(request), key=key)
        try:
            if not through.approved:
                raise UserError(f"Single sign-on for {through} waits for the approval of staff.")
            return view(request, through)
        except PermissionDenied:
            refusal = UserError("This sign-in took too long, or did not start here. Start it again.")
        except UserError as error:
            refusal = error
        logger.info("Single sign-on refused", extra={"facts": {"identity_provider": through.pk}})
        may_ask = isinstance(refusal, signing_in.NotInvited)
        context = {"refusal": refusal, "provider": through.provider, "may_ask": may_ask}
        return render(request, "account/sso/refused.html", context, status=refusal.http_status)

    return explained


@require_GET
@_step
def start(request: HttpRequest, through: IdentityProvider) -> HttpResponse:
    return protocol(through).start(request, through, get_next_redirect_url(request) or "")


@require_GET
@_step
def finish(request: HttpRequest, through: IdentityProvider) -> HttpResponse:
    return signing_in.sign_in(request, through, protocol(through).finish(request, through))


def _saml(request: HttpRequest, key: str) -> IdentityProvider:
    return get_object_or_404(IdentityProvider.objects.under_host(request), key=key, protocol="saml")


@csrf_exempt
@require_POST
@sensitive_post_parameters()
def assertion(request: HttpRequest, key: str) -> HttpResponse:
    through = _saml(request, key)
    return protocol(through).receive(request, through)


@require_GET
def metadata(request: HttpRequest, key: str) -> HttpResponse:
    through = _saml(request, key)
    return HttpResponse(protocol(through).own_metadata(request, through), "application/samlmetadata+xml")


@explains_refusals
def connect(request: HttpRequest) -> HttpResponse:
    identity = signing_in.offered(request)
    if identity and request.method == "POST" and request.user == identity.user:
        next_url = signing_in.connect(request, identity)
        get_adapter().send_notification_mail("sso", identity.user)
        messages.success(request, f"From now on you can sign in through {identity.identity_provider}.")
        return HttpResponseRedirect(next_url or reverse("home"))
    context = {"identity": identity, "provider": identity and identity.identity_provider.provider}
    return render(request, "account/sso/connect.html", context)


@login_required
@require_POST
def disconnect(request: PageRequest, pk: int) -> HttpResponse:
    identity = get_object_or_404(request.user.identities, pk=pk)
    if request.user.has_usable_password():
        identity.delete()
        get_adapter().send_notification_mail("sso", request.user)
        messages.success(request, f"{identity.identity_provider} can no longer sign you in.")
    else:
        messages.error(request, "Set a password first, or you could not sign in again.")
    return redirect("account")
