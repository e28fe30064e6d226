"""The admin and /api/v1/."""

from counterweb import __version__
from counterweb.settings import env

API_APPS = [
    # SimpleAdminConfig leaves the admin's modules to the URL table, so that commands start sooner.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "auditlog",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
API_MIDDLEWARE = ["reports.core.change_log.actor_middleware"]

API_REQUESTS_PER_MINUTE = env.number("API_REQUESTS_PER_MINUTE", 1200)
MAX_UPLOAD_BYTES = env.number("MAX_UPLOAD_BYTES", 20 << 30)

REST_FRAMEWORK = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
SPECTACULAR_SETTINGS = {
    "TITLE": "Counterweb API",
    "DESCRIPTION": "Send logs, events and set-up files, and read the catalog, usage and reports. "
    "Each request carries `Authorization: Bearer TOKEN`.",
    "VERSION": __version__,
    "TAGS": [{"name": name} for name in ("uploads", "events", "setup", "reports", "usage", "catalog", "institutions")],
    "PREPROCESSING_HOOKS": ["reports.api.docs.own_endpoints"],  # The COUNTER API's schema is COUNTER's.
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],  # Choices stay in place, since many fields share a name and differ in them.
    "ENABLE_DJANGO_DEPLOY_CHECK": False,  # It would also take in the COUNTER API, whose schema is COUNTER's.
}
