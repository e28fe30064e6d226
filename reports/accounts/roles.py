"""Who may hold a role at a library, whose people alone see its costs, and how it learns of each change."""

from django.db import transaction
from django.db.models import Q, QuerySet

from reports.accounts import telling
from reports.core import email_addresses
from reports.core.errors import UserError
from reports.core.web import hosts
from reports.models import Institution, Provider, Role, User
from reports.models.self_service import AccessEvent
from reports.usage.access import Scope


def insiders(provider: Provider) -> set[str]:
    """The e-mail addresses of its own people and of staff."""
    own = User.objects.filter(Q(is_staff=True) | Q(roles__provider=provider))
    return set(own.values_list("email", flat=True))


def check_side(provider: Provider, emails: list[str], kind: str) -> None:
    """Nobody is both one of a provider's people and one of its customer's."""
    wanted = {email.lower() for email in emails}
    if kind in (Role.Kind.LIBRARIAN, Role.Kind.MANAGER):
        if found := wanted & insiders(provider):
            raise UserError(
                f"{min(found)} acts for {provider}, and so cannot have a library’s role, which shows that library’s "
                "costs. Someone who works for both needs a second e-mail address."
            )
    elif kind != Role.Kind.PARTNER:
        theirs = Role.objects.filter(institution__provider=provider, user__email__in=wanted)
        if role := theirs.select_related("user", "institution").first():
            raise UserError(
                f"{role.user.email} has a role at {role.institution}, and sees its costs. Remove that role first, or "
                "use a second e-mail address."
            )


def contacts_of(institution: Institution) -> list[str]:
    """Version 1.0.0 stored `a@x, b@x` as one."""
    return email_addresses.split("|".join(institution.contacts).lower())[0]


def people_of(institution: Institution) -> list[str]:
    return list(institution.roles.filter(user__is_active=True).values_list("user__email", flat=True))


def library_link(institution: Institution, route: str) -> str:
    platform = institution.provider.platforms.first()
    return hosts.origin(institution.provider) + Scope(platform, institution).url(route) if platform else ""


def announce(institution: Institution, emails: list[str], cause: str) -> None:
    """Tell a library's people and contacts of new users."""
    for email in emails:
        institution.access_events.create(email=email, joined=True, cause=cause[:400])
    subject = f"{institution} has {'new users' if emails[1:] else 'a new user'} of its usage reports"
    text = f"{subject}: {', '.join(emails)} ({cause}). They can see its costs. If they should not, remove them here:"
    told = {*people_of(institution), *contacts_of(institution)} - removed_from(institution)
    told -= set() if emails[1:] else set(emails)
    telling.tell(institution.provider, told, subject, text, library_link(institution, "colleagues"))


def removed_from(institution: Institution) -> set[str]:
    last = dict(institution.access_events.order_by("id").values_list("email", "joined"))
    return {email for email, joined in last.items() if not joined}


@transaction.atomic
def remove(role: Role, by: User) -> None:
    role.delete()
    if role.institution:
        role.institution.access_events.create(email=role.user.email, joined=False, cause=f"removed by {by.email}")
        role.institution.invitations.filter(email=role.user.email).delete()
        # Else a publisher could first remove everyone who would be told of a new user.
        subject = f"Your access to the usage reports of {role.institution} has ended"
        told = [role.user.email] if role.user.is_active else []
        telling.tell(role.institution.provider, told, subject, f"{subject}. It was removed by {by.email}.")


def new_colleagues(user: User) -> QuerySet[AccessEvent]:
    """Since their last sign-in. So a library is told where the installation sends no e-mail."""
    events = AccessEvent.objects.filter(institution__in=user.own_institutions(), joined=True).exclude(email=user.email)
    return events.filter(created_at__gt=user.last_login) if user.last_login else events.none()


def tell_of_new_key(institution: Institution, removed: User) -> None:
    text = f"{removed} no longer has access, so the key that they saw was replaced. Give your harvester the new one:"
    subject, link = f"{institution} has a new COUNTER API key", library_link(institution, "sushi-page")
    telling.tell(institution.provider, people_of(institution), subject, text, link)
