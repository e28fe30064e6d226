from ingest.imports.switching import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("switch/", views.guide, "switch-guide"),
    platform_path("switch/plan/", views.save_plan, "switch-plan"),
    platform_path("switch/harvester-settings/", views.save_harvester_settings, "switch-harvester-settings"),
    platform_path("switch/declare/", views.declare, "switch-declare"),
]
