"""E-mail about accounts. Links are made here, so that no job's arguments hold one."""

from contextlib import suppress
from smtplib import SMTPRecipientsRefused

from reports.accounts import links
from reports.core import mail
from reports.core.errors import UserError
from reports.core.jobs import Run, handler
from reports.models import Provider
from reports.models.portal import Invitation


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
