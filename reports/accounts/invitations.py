"""An invitation gives a role only to someone who holds its link, and never sets an existing account's password.

So a publisher who copies a link, and makes an account in another's name, gains nothing from another provider.
"""

from collections.abc import Iterable
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.template.defaultfilters import pluralize

from reports.accounts import roles
from reports.core.errors import UserError
from reports.core.jobs import enqueue
from reports.models import Institution, Membership, Partner, Provider, Role, User
from reports.models.portal import Invitation
from reports.models.self_service import AccessEvent

Guest = tuple[str, str, Institution | Partner | None]  # An e-mail address, a kind of role, and where.


@transaction.atomic
def invite(host: User, provider: Provider, guests: Iterable[Guest]) -> list[Invitation]:
    """A new invitation replaces an earlier one, whose link then stops working."""
    wanted = {(email.lower(), place): kind for email, kind, place in guests}
    earlier = provider.invitations.select_related("institution", "partner")
    provider.invitations.filter(pk__in=[old.pk for old in earlier if (old.email, old.place) in wanted]).delete()
    invitations = Invitation.objects.bulk_create(
        Invitation(email=email, kind=kind, provider=provider, invited_by=host, **_at(place))
        for (email, place), kind in wanted.items()
    )
    provider.access_requests.filter(email__in={email for email, _ in wanted}).delete()
    if settings.EMAIL_ENABLED and invitations:
        enqueue("invitation-mail", user=host, invitations=[invitation.pk for invitation in invitations])
    return invitations


def _at(place: Institution | Partner | None) -> dict[str, Institution | Partner | None]:
    return {"partner" if isinstance(place, Partner) else "institution": place}


def outcome(made: list[Invitation]) -> str:
    state = "on the way by e-mail" if settings.EMAIL_ENABLED else "ready. Pass each link on to its person"
    return f"{len(made):,} invitation{pluralize(len(made), ' is,s are')} {state}."


class Contact(NamedTuple):
    email: str
    kind: str
    institution: Institution
    was_removed: bool

    @property
    def key(self) -> str:
        return f"{self.institution.pk} {self.email}"


def uninvited_contacts(provider: Provider) -> list[Contact]:
    """The institutions' contacts who have neither the role nor a live invitation. A consortium's become managers."""
    known = {
        *Role.objects.filter(institution__provider=provider).values_list("user__email", "institution"),
        *provider.invitations.live().values_list("email", "institution"),
    }
    closed = roles.insiders(provider) | set(User.objects.filter(is_active=False).values_list("email", flat=True))
    removals = AccessEvent.objects.filter(institution__provider=provider, joined=False)
    removed = set(removals.values_list("email", "institution"))
    consortia = set(Membership.objects.filter(consortium__provider=provider).values_list("consortium", flat=True))
    kinds = {True: Role.Kind.MANAGER, False: Role.Kind.LIBRARIAN}
    return [
        Contact(email, kinds[institution.pk in consortia], institution, (email, institution.pk) in removed)
        for institution in provider.institutions.all()
        for email in roles.contacts_of(institution)
        if (email, institution.pk) not in known and email not in closed
    ]


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """Use an invitation up. `user` may be new and not yet saved."""
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise UserError("This link has already been used.")
    if invitation.provider is None:
        user.is_staff = user.is_superuser = True
    else:
        roles.check_side(invitation.provider, [user.email], invitation.kind)
    user.save()
    if invitation.institution:
        if user.roles.update_or_create(institution=invitation.institution, defaults={"kind": invitation.kind})[1]:
            host = invitation.invited_by.email if invitation.invited_by else "staff"
            roles.announce(invitation.institution, [user.email], f"invited by {host}")
    elif invitation.partner:
        user.roles.get_or_create(partner=invitation.partner, kind=Role.Kind.PARTNER)
    elif invitation.kind == Role.Kind.ANALYST:  # A publisher stays one, or a provider could lose its last.
        user.roles.get_or_create(provider=invitation.provider, defaults={"kind": invitation.kind})
    elif invitation.provider:
        user.roles.update_or_create(provider=invitation.provider, defaults={"kind": Role.Kind.PUBLISHER})
