"""The page on which a person makes and revokes their tokens."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from reports.models import Platform, User
from reports.models.tokens import UserToken
from reports.usage.access import PageRequest

_LIBRARY_SCOPES = [UserToken.Scope.choices[0], (UserToken.Scope.WRITE.value, "Read, send holdings and explain numbers")]


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, so that you know which to revoke later.")
    scope = forms.ChoiceField(label="It may")
    days = forms.TypedChoiceField(
        label="It expires",
        choices=[("", "Never"), (30, "In 30 days"), (365, "In a year")],
        coerce=int,
        required=False,
    )

    def __init__(self, data: Any, scopes: Sequence[tuple[str, str]]) -> None:
        super().__init__(data, auto_id="token-%s")
        self.fields["scope"].choices = scopes  # type: ignore[attr-defined]

    def token_fields(self) -> dict[str, Any]:
        name, scope, days = (self.cleaned_data[field] for field in ("name", "scope", "days"))
        return {"name": name, "scope": scope, "expires_at": timezone.now() + dt.timedelta(days) if days else None}


def _scopes(user: User) -> Sequence[tuple[str, str]]:
    """Analysts and partners only read."""
    if user.managed_providers().exists():
        return UserToken.Scope.choices
    return _LIBRARY_SCOPES if user.own_institutions().exists() else _LIBRARY_SCOPES[:1]


def tokens(request: PageRequest, platform: Platform | None = None) -> HttpResponse:
    own = UserToken.objects.filter(user=request.user)
    if revoked := request.POST.get("revoke"):
        token = get_object_or_404(own, pk=revoked if re.fullmatch("[0-9]{1,18}", revoked) else 0)
        token.revoke()
        messages.success(request, f"Revoked {token.name}.")
        return redirect(request.path)
    scopes = _scopes(request.user)
    form, context = TokenForm(request.POST if request.method == "POST" else None, scopes), {}
    if form.is_valid():
        # No redirect, so that the secret passes through no session or cookie.
        _, secret = UserToken.objects.issue(user=request.user, **form.token_fields())
        curl = f'curl -H "Authorization: Bearer {secret}" {settings.PUBLIC_URL}{reverse("api:platforms")}'
        form, context = TokenForm(None, scopes), {"secret": secret, "curl": curl}
    listed = [(token, request.path) for token in own.active()]
    return render(request, "api/tokens.html", {"token_form": form, "tokens": listed, **context})
