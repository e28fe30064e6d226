from django.urls import path

from reports.accounts.sso import setup, views
from reports.usage.access import platform_path, usage_path

urlpatterns = [
    path("accounts/sso/", views.choose, name="sso"),
    path("accounts/sso/connect/", views.connect, name="sso-connect"),
    path("accounts/sso/disconnect/<id:pk>/", views.disconnect, name="sso-disconnect"),
    path("accounts/sso/<slug:key>/start/", views.start, name="sso-start"),
    path("accounts/sso/<slug:key>/finish/", views.finish, name="sso-finish"),
    path("accounts/sso/<slug:key>/acs/", views.assertion, name="sso-acs"),
    path("accounts/sso/<slug:key>/metadata/", views.metadata, name="sso-metadata"),
    platform_path("portal/sso/", setup.identity_providers, "identity-providers"),
    platform_path("portal/sso/<id:pk>/", setup.identity_provider, "identity-provider"),
    platform_path("portal/sso/<id:pk>/remove/", setup.remove, "remove-identity-provider"),
    usage_path("library/sso/", setup.library_page, "library-sso"),
    usage_path("library/sso/remove/", setup.library_remove, "remove-library-sso"),
]
