from django.contrib.auth.decorators import login_required
from django.urls import path

from ingest.setup.views import (
    catalog,
    credentials,
    customer_changes,
    guide,
    institutions,
    mappings,
    partners,
    platforms,
    uploads,
)
from reports.usage.access import analysis_path, platform_path

urlpatterns = [
    path("setup/", login_required(platforms.start), name="setup-start"),
    path("setup/files/", login_required(uploads.first_files), name="setup-first-files"),
    path("setup/files/<id:pk>/", login_required(uploads.first_upload), name="setup-first-upload"),
    platform_path("guide/", guide.guide, "setup-guide"),
    platform_path("guide/preset/", guide.add_preset, "setup-preset"),
    platform_path("settings/", platforms.settings, "setup-platform"),
    platform_path("files/", uploads.files, "setup-files"),
    platform_path("files/<id:pk>/", uploads.upload_page, "setup-upload"),
    platform_path("files/<id:pk>/columns/<id:file>/", mappings.map_columns, "setup-mapping"),
    platform_path("files/mappings/<id:pk>/forget/", mappings.forget, "setup-mapping-forget"),
    platform_path("catalog/", catalog.titles, "setup-catalog"),
    platform_path("catalog/items/", catalog.items, "setup-items"),
    platform_path("catalog/databases/", catalog.databases, "setup-databases"),
    platform_path("institutions/", institutions.institution_list, "institutions"),
    platform_path("institutions/new/", institutions.edit, "institution-new"),
    platform_path("institutions/<id:pk>/", institutions.institution_page, "institution"),
    platform_path("institutions/<id:pk>/edit/", institutions.edit, "institution-edit"),
    platform_path("institutions/<id:pk>/dates/", customer_changes.dates, "institution-dates"),
    platform_path("institutions/<id:pk>/end/", customer_changes.end_page, "institution-end"),
    platform_path("institutions/<id:pk>/credentials/", credentials.issue, "credential-issue"),
    platform_path("institutions/credentials/<id:pk>/replace/", credentials.replace, "credential-replace"),
    platform_path("institutions/credentials/<id:pk>/revoke/", credentials.revoke, "credential-revoke"),
    analysis_path("partners/", partners.partner_list, "partners"),
    platform_path("partners/new/", partners.edit, "partner-new"),
    platform_path("partners/<id:pk>/", partners.partner_page, "partner"),
    platform_path("partners/<id:pk>/edit/", partners.edit, "partner-edit"),
    platform_path("partners/<id:pk>/key/", partners.change_key, "partner-key"),
    platform_path("partners/<id:pk>/delete/", partners.delete, "partner-delete"),
]
