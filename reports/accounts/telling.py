"""Short messages that something waits for a person, or has happened. A worker sends them."""

from collections.abc import Iterable

from django.conf import settings
from django.urls import reverse

from reports.core.jobs import enqueue
from reports.core.web import hosts
from reports.models import Platform, Provider, User


def tell(provider: Provider, emails: Iterable[str], subject: str, text: str, link: str = "") -> None:
    if settings.EMAIL_ENABLED and (to := sorted(set(emails))):
        enqueue("notice-mail", provider=provider.pk, to=to, subject=subject, text=text, link=link)


def ask_staff(platform: Platform, what: str, route: str, *arguments: int) -> None:
    link = hosts.origin(None) + reverse(route, args=[platform.pk, *arguments])
    text = f"For {platform.provider}, {what} waits for the approval of staff."
    tell(platform.provider, _emails(is_staff=True), f"{platform.provider}: {what} waits for approval", text, link)


def tell_publishers(platform: Platform, subject: str, text: str, route: str, *arguments: int) -> None:
    """Or staff, where the provider has no publisher."""
    provider, path = platform.provider, reverse(route, args=[platform.pk, *arguments])
    publishers = _emails(roles__in=provider.roles.publishers())
    link = hosts.origin(provider if publishers else None) + path
    tell(provider, publishers or _emails(is_staff=True), subject, text, link)


def _emails(**wanted: object) -> list[str]:
    return list(User.objects.filter(is_active=True, **wanted).values_list("email", flat=True))
