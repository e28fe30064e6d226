from ingest.imports.harvesting import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("switch/harvests/", views.harvest_runs, "harvest-runs"),
    platform_path("switch/harvests/<id:pk>/", views.harvest_run, "harvest-run"),
    platform_path("switch/harvests/<id:pk>/stop/", views.stop, "harvest-stop"),
    platform_path("other-platforms/harvests/<id:pk>/", views.harvest_run, "other-platform-harvest-run"),
]
