"""E-mail about accounts. Links are made here, so that no job's arguments hold one."""

from smtplib import SMTPRecipientsRefused

from reports.accounts import links
from reports.core import mail
from reports.core.errors import UserError
from reports.core.jobs import Run, handler
from reports.models.portal import Invitation


@handler("invitation-mail", "Send invitations")
def send_invitations(run: Run, invitations: list[int]) -> None:
    refused = []
    for each in Invitation.objects.live().filter(pk__in=invitations).select_related("provider", "institution"):
        subject = f"Your invitation to the usage reports of {each.provider}"
        try:
            mail.message(each.email, subject, "invitation", invitation=each, link=links.invitation_link(each)).send()
        except SMTPRecipientsRefused:
            refused.append(each.email)
    if refused:
        raise UserError(f"The mail server refused {', '.join(refused)}. The other invitations were sent.")


@handler("password-mail", "Send a link for a new password")
def send_password_link(run: Run) -> None:
    if user := run.job.user:
        mail.message(user.email, "Choose a new password", "password", link=links.password_link(user)).send()


@handler("security-mail", "Tell a person that their sign-in changed")
def send_security_notice(run: Run, change: str) -> None:
    if user := run.job.user:
        mail.message(user.email, f"Your {change} was changed", "security", change=change).send()
