from django.urls import path, re_path

from reports.branding import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("portal/", views.look, "portal-look"),
    platform_path("portal/hosts/", views.host_names, "host-names"),
    platform_path("portal/hosts/<id:pk>/approve/", views.approve_host_name, "approve-host-name"),
    platform_path("portal/hosts/<id:pk>/remove/", views.remove_host_name, "remove-host-name"),
    re_path(r"^brand/(?P<digits>[0-9a-f]{6})\.css$", views.stylesheet, name="brand-stylesheet"),
    path("brand/<id:provider>/<slug:digest>.png", views.logo, name="brand-logo"),
]
