"""Django's settings, from the COUNTERWEB_* environment variables."""

from counterweb.settings.accounts import *  # noqa: F403
from counterweb.settings.accounts import ACCOUNT_APPS, ACCOUNT_MIDDLEWARE
from counterweb.settings.api import *  # noqa: F403
from counterweb.settings.api import API_APPS, API_MIDDLEWARE
from counterweb.settings.services import *  # noqa: F403
from counterweb.settings.sushi import *  # noqa: F403
from counterweb.settings.web import *  # noqa: F403
from counterweb.settings.web import WEB_APPS, WEB_MIDDLEWARE

INSTALLED_APPS = ["counterweb", "reports", "ingest", *WEB_APPS, *ACCOUNT_APPS, *API_APPS]
MIDDLEWARE = [
    "counterweb.monitoring.views.any_host",
    "reports.core.web.hosts.ProviderHosts",
    "reports.sushi.old_paths.rewrite",
    "reports.sushi.errors.json_errors",
    *WEB_MIDDLEWARE,
    *ACCOUNT_MIDDLEWARE,
    *API_MIDDLEWARE,
    "reports.core.web.sent_once.SentOnce",
    "ingest.changes.middleware.record_changes",
]
