"""Whose name and look a page or a message has."""

from typing import Any

from django.db.models import Q, QuerySet

from reports.models import Provider, User
from reports.models.brands import Brand


def _only_one(providers: QuerySet[Provider]) -> Brand | None:
    found = list(providers.select_related("brand").defer("brand__logo")[:2])
    if len(found) != 1:
        return None
    return getattr(found[0], "brand", None) or Brand(provider=found[0])


def of_provider(provider: int | None) -> Brand | None:
    """Without a provider, that of the installation's only one."""
    return _only_one(Provider.objects.filter(pk=provider) if provider else Provider.objects.all())


def of_user(user: User) -> Brand | None:
    """That of the one provider with which they have roles. Staff belong to no provider's host."""
    if user.is_staff:
        return None
    roles = user.roles.all()
    theirs = Q(pk__in=roles.values("provider")) | Q(pk__in=roles.values("institution__provider"))
    return _only_one(Provider.objects.filter(theirs | Q(pk__in=roles.values("partner__platform__provider"))))


def of_request(request: Any, provider: int | None = None) -> Brand | None:
    """`provider` is the one that the page is about."""
    brand = of_provider(provider or getattr(request, "host_provider", None))
    user = getattr(request, "user", None)
    return of_user(user) if brand is None and user and user.is_authenticated else brand
