"""E-mail and upkeep for accounts. A link that lets someone in is made here, so that no job's arguments hold one."""

import datetime as dt
from contextlib import suppress
from smtplib import SMTPRecipientsRefused

from django.utils import timezone

from reports.accounts import links, sso
from reports.core import mail
from reports.core.errors import UserError
from reports.core.jobs import Run, enqueue, handler, periodic
from reports.models import Provider
from reports.models.portal import Invitation
from reports.models.self_service import AccessRequest
from reports.models.sso import IdentityProvider

REQUEST_DAYS = 60


@handler("invitation-mail", "Send invitations")
def send_invitations(run: Run, invitations: list[int]) -> None:
    refused = []
    for each in Invitation.objects.live().filter(pk__in=invitations).select_related("provider", "institution"):
        subject = f"Your invitation to the usage reports of {each.provider}"
        try:
            context = {"invitation": each, "provider": each.provider, "link": links.invitation_link(each)}
            mail.message(each.email, subject, "invitation", **context).send()
        except SMTPRecipientsRefused:
            refused.append(each.email)
    if refused:
        raise UserError(f"The mail server refused {', '.join(refused)}. The other invitations were sent.")


@handler("password-mail", "Send a link for a new password")
def send_password_link(run: Run) -> None:
    if user := run.job.user:
        context = {"provider": links.own_provider(user), "link": links.password_link(user)}
        mail.message(user.email, "Choose a new password", "password", **context).send()


@handler("security-mail", "Tell a person that their sign-in changed")
def send_security_notice(run: Run, change: str) -> None:
    if user := run.job.user:
        context = {"provider": links.own_provider(user), "change": change}
        mail.message(user.email, f"Your {change} was changed", "security", **context).send()


@handler("notice-mail", "Send a notice")
def send_notice(run: Run, provider: int, to: list[str], subject: str, text: str, link: str) -> None:
    context = {"provider": Provider.objects.filter(pk=provider).first(), "text": text, "link": link}
    for email in to:
        with suppress(SMTPRecipientsRefused):  # One contact who has left must not keep it from the others.
            mail.message(email, subject, "notice", **context).send()


@periodic(24 * 3600)
def look_after_accounts() -> None:
    AccessRequest.objects.filter(created_at__lt=timezone.now() - dt.timedelta(days=REQUEST_DAYS)).delete()
    for pk in IdentityProvider.objects.approved().exclude(metadata_url="").values_list("pk", flat=True):
        enqueue("refresh-metadata", identity_provider=pk)


@handler("refresh-metadata", "Fetch a SAML identity provider's certificates")
def refresh_metadata(run: Run, identity_provider: int) -> None:
    for stored in IdentityProvider.objects.approved().filter(pk=identity_provider).exclude(metadata_url=""):
        found = sso.protocol(stored).fetch_metadata(stored.metadata_url)
        if found["entityId"] != stored.issuer:
            raise UserError(f"The metadata of {stored} now has another entityID, so its earlier one is kept.")
        IdentityProvider.objects.filter(pk=stored.pk, metadata_url=stored.metadata_url).update(metadata=found)
