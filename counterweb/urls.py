from importlib import import_module

from django.contrib.auth.decorators import login_required
from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import RedirectView, TemplateView

from counterweb.monitoring import views
from reports.admin.site import site
from reports.api import docs
from reports.api.token_page import tokens
from reports.usage.access import platform_path

import_module("ingest.admin")  # It registers its pages.

_PAGES = (
    "reports.sushi", "reports.accounts", "reports.portal", "reports.usage_factor", "reports.library", "reports.reach",
    "ingest.publisher", "ingest.intake", "ingest.months", "ingest.setup", "ingest.rules.editor", "ingest.spikes",
    "ingest.explain", "ingest.review",
    "ingest.imports.uploading", "reports.branding",
    "ingest.imports.harvesting", "ingest.imports.comparing", "ingest.imports.switching",
    "ingest.imports.other_platforms",
    "reports.public", "reports.contributors", "reports.customers",
)  # fmt: skip
_ENDPOINTS = (
    "ingest.intake.api.urls", "reports.api.urls", "reports.usage_factor.api", "reports.library.api",
    "reports.reach.api", "ingest.spikes.api", "ingest.explain.api", "ingest.setup.api",
    "reports.contributors.api", "reports.customers.api",
)  # fmt: skip

_api: list[URLPattern | URLResolver] = [
    *(path("", include(module)) for module in _ENDPOINTS),
    path("", RedirectView.as_view(pattern_name="api:docs"), name="root"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="docs"),
    path("schema/", docs.SchemaView.as_view(), name="schema"),
    path("<path:rest>", docs.elsewhere, name="elsewhere"),
]

urlpatterns = [
    *(path("", include(f"{feature}.urls")) for feature in _PAGES),
    path("api/v1/", include((_api, "api"))),
    path("healthz", views.health, name="health"),
    path("metrics", views.metrics, name="metrics"),
    platform_path("tokens/", tokens, "platform-tokens"),
    path("accounts/tokens/", login_required(tokens), name="api-tokens"),
    path("admin/", site.urls),
]
