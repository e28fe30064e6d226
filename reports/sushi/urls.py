from django.urls import URLPattern, re_path
from django.views.decorators.gzip import gzip_page

from reports.sushi import pages, views
from reports.sushi.base import CounterView
from reports.usage.access import platform_path

# Harvesters join a base URL and a path in every way, so slashes may be doubled or trail.
BASE = r"^(?:p/(?P<key>[A-Za-z0-9_./]+)/)?sushi/+"
R51 = r"(?P<r51>r51)/+"
EITHER = f"(?:{R51})?"


def route(path: str, view: type[CounterView], name: str) -> URLPattern:
    return re_path(f"{BASE}{path}/*$", gzip_page(view.as_view()), name=name)


urlpatterns = [
    route(f"{EITHER}status", views.Status, "sushi-status"),
    route(f"{EITHER}reports", views.ReportList, "sushi-reports"),
    route(f"{EITHER}reports/+(?P<report_id>[A-Za-z0-9_]+)", views.Report, "sushi-report"),
    route(f"{EITHER}members", views.MemberList, "sushi-members"),
    route(f"{R51}platforms", views.PlatformList, "sushi-platforms"),
    platform_path("harvests/", pages.latest_harvests, "harvests"),
    platform_path("harvests/<id:pk>/", pages.customer_harvests, "customer-harvests"),
]
