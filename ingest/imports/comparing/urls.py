from ingest.imports.comparing import views
from reports.usage.access import platform_path

urlpatterns = [platform_path("switch/compare/", views.compare, "compare")]
