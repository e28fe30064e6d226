from argparse import ArgumentParser
from typing import Any

from axes.utils import reset

from reports.accounts.links import password_link
from reports.accounts.recovery import turn_off_second_factor
from reports.core import commands
from reports.core.errors import UserError
from reports.models import User


class Command(commands.Command):
    help = "Prints a one-time link with which a person chooses a new password, and lifts their lock-out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--remove-two-factor", action="store_true", help="for a lost phone and recovery codes")

    def handle(self, email: str, remove_two_factor: bool, **options: Any) -> None:
        user = User.objects.filter(email=email.lower(), is_active=True).first()
        if user is None:
            raise UserError(f"No active account has the address {email}.")
        if remove_two_factor:
            turn_off_second_factor(user)
        reset(username=user.email)
        self.stdout.write(password_link(user))
