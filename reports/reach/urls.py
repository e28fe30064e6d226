from reports.reach import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("reach/", views.reach, "reach"),
    platform_path("reach/denials/", views.leads, "leads"),
    platform_path("reach/denials/<id:pk>/", views.leads, "lead"),
]
