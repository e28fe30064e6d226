from ingest.rules.editor.views import rules_page
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("rules/", rules_page, "rules"),
]
