from ingest.months.views import actions, calendar
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("calendar/", calendar.year_page, "calendar"),
    platform_path("calendar/recount/", actions.recount, "recount"),
    platform_path("calendar/publish/", actions.publish, "publish"),
    platform_path("calendar/unpublish/", actions.unpublish, "unpublish"),
    platform_path("calendar/complete/", actions.declare_complete, "month-complete"),
    platform_path("calendar/<str:month>/", calendar.month_page, "month"),
    platform_path("calendar/<str:month>/preview/", calendar.preview, "month-preview"),
]
