"""Links and passwords that let a person in."""

import secrets
from typing import Any

from django.conf import settings
from django.core import signing
from django.urls import reverse

from reports.core import brands
from reports.core.web import hosts
from reports.models import Institution, Provider, Role, User
from reports.models.portal import Invitation

SALT = "counterweb.invitation"


def absolute(path: str, provider: Provider | int | None = None) -> str:
    return f"{hosts.origin(provider)}{path}"


def own_provider(user: User) -> Provider | None:
    """Whose host and name a message about an account has. Never the host that asked: it could be another's."""
    brand = brands.of_user(user)
    return brand.provider if brand else None


def invitation_token(invitation: Invitation) -> str:
    return signing.Signer(salt=SALT, sep=".").sign(invitation.secret)


def invitation_link(invitation: Invitation, origin: str = "") -> str:
    """A list passes the provider's origin, to look it up once."""
    return (origin or hosts.origin(invitation.provider_id)) + reverse("invitation", args=[invitation_token(invitation)])


def find_invitation(token: str) -> Invitation | None:
    try:
        secret = signing.Signer(salt=SALT, sep=".").unsign(token)
    except signing.BadSignature:
        return None
    invitation = Invitation.objects.live().filter(secret=secret).first()
    return None if invitation and invitation.provider_id is None and has_staff() else invitation


def kinds_in_gift(user: User, institution: Institution) -> list[str]:
    """The roles that one of an institution's own people may give and take: none above their own."""
    own = user.roles.filter(institution=institution).values_list("kind", flat=True).first()
    return list(dict.fromkeys([Role.Kind.LIBRARIAN.value, own])) if own else []


def link_to_pass_on(invitation: Invitation, viewer: User, origin: str) -> str:
    """Only its maker sees a link, so that it is of no use to a colleague who has since left."""
    shown = not settings.EMAIL_ENABLED and invitation.invited_by_id == viewer.pk and not invitation.expired
    return invitation_link(invitation, origin) if shown else ""


def has_staff() -> bool:
    return User.objects.filter(is_staff=True).exists()


def first_staff_link() -> str | None:
    """A one-time link that creates the first staff user, or None once there is one."""
    if has_staff():
        return None
    return invitation_link(Invitation.objects.live().filter(provider=None).first() or Invitation.objects.create())


def password_link(user: User) -> str:
    """A one-time link that sets a new password. Show it to staff alone: it hands over the account."""
    from allauth.account.forms import default_token_generator  # Slow to import, and `serve` imports this module.
    from allauth.account.utils import user_pk_to_url_str

    arguments: dict[str, Any] = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return absolute(reverse("account_reset_password_from_key", kwargs=arguments), own_provider(user))


def new_password(user: User) -> str:
    """Give an account a generated password, and return it."""
    password = "-".join(secrets.token_hex(3) for _ in range(3))
    user.set_password(password)
    user.save(update_fields=["password"])
    return password
