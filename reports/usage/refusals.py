from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render

from reports.core.errors import UserError
from reports.models import Institution
from reports.usage.access import Scope

View = Callable[..., HttpResponseBase]


def explains_refusals(view: View) -> View:
    """Show a UserError as a page."""

    @wraps(view)
    def explained(request: HttpRequest, *arguments: Any, **named: Any) -> HttpResponseBase:
        try:
            return view(request, *arguments, **named)
        except UserError as error:
            return render(request, "refused.html", {"error": error}, status=400)

    return explained


def institution_of(scope: Scope) -> Institution:
    """For a page that The World does not have."""
    if scope.institution is None:
        raise Http404
    return scope.institution


def own_institution(scope: Scope) -> Institution:
    """For holdings and costs, which nobody outside the institution may see."""
    if not scope.is_own:
        raise Http404
    return institution_of(scope)
