from django.urls import URLPattern, URLResolver, path

from reports.portal import (
    ai,
    alerts,
    browse,
    builder,
    countries,
    dashboard,
    details,
    exports,
    home,
    job_progress,
    members,
    saved,
    sushi_page,
)
from reports.usage.access import View, analysis_path, public_path, usage_path

# The public download page is the report builder, with no user.
_BUILDER: list[tuple[str, View, str]] = [
    ("reports/<slug:report>/", builder.shape, "report"),
    ("reports/<slug:report>/download/", builder.download, "report-download"),
    ("saved/files/<id:pk>/", exports.export, "export"),
    ("saved/files/<id:pk>/download/", exports.export_file, "export-file"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("", home.start, name="home"),
    path("places/", home.places, name="places"),
    path("jobs/<id:pk>/progress/", job_progress.progress, name="job-progress"),
    analysis_path("start/", home.platform_home, "platform-home"),
    analysis_path("global/", home.global_usage, "global-usage"),
    usage_path("", dashboard.dashboard, "dashboard", partners=True),
    usage_path("switch/", home.switch, "switch"),
    usage_path("titles/", browse.titles, "titles", partners=True),
    usage_path("titles/<id:pk>/", details.title, "title", partners=True),
    usage_path("titles/<id:pk>/items/", browse.title_items, "title-items", partners=True),
    usage_path("databases/", browse.databases, "databases"),
    usage_path("databases/<id:pk>/", details.database, "database"),
    usage_path("items/", browse.items, "items", partners=True),
    usage_path("items/<id:pk>/", details.item, "item", partners=True),
    usage_path("countries/", countries.countries, "countries", partners=True),
    usage_path("ai/", ai.ai, "ai", partners=True),
    usage_path("members/", members.members, "members"),
    usage_path("members/reports/", members.members_zip, "members-zip"),
    usage_path("reports/", builder.choose, "builder", partners=True),
    *(usage_path(route, view, name, partners=True) for route, view, name in _BUILDER),
    usage_path("reports/<slug:report>/save/", saved.save, "save-report", partners=True),
    usage_path("saved/", saved.saved, "saved-reports", partners=True),
    usage_path("saved/<id:pk>/", saved.change, "change-saved-report", partners=True),
    usage_path("saved/<id:pk>/delete/", saved.delete, "delete-saved-report", partners=True),
    usage_path("alerts/", alerts.alerts, "alerts", partners=True),
    usage_path("sushi/", sushi_page.sushi, "sushi-page", partners=True),
    usage_path("sushi/<id:pk>/replace/", sushi_page.replace_key, "replace-own-key", partners=True),
    public_path("", builder.choose, "public-usage"),
    *(public_path(route, view, f"public-{name}") for route, view, name in _BUILDER),
]
