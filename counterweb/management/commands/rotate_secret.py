from typing import Any

from django.conf import settings

from counterweb import secret_rotation
from counterweb.settings import env
from reports.core import commands
from reports.models.portal import Invitation


class Command(commands.Command):
    help = "Replace the installation's secret. API keys, tokens, passwords and second factors keep working."

    def handle(self, **options: Any) -> None:
        secret_rotation.rotate()
        self.say(f"The new secret is in {settings.DATA_DIR / 'secret'}. Everyone has been signed out.")
        if env.text("SECRET_KEY"):
            self.say("Before you start again, set COUNTERWEB_SECRET_KEY to that file's content on every machine.")
        if invitations := Invitation.objects.live().count():
            self.say(f"The links of open invitations ({invitations}) no longer work. Renew them on the page People.")
        self.say("Take a new backup: earlier ones hold the old secret.")
