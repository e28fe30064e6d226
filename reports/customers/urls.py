from reports.customers import summary, views
from reports.usage.access import analysis_path, usage_path

urlpatterns = [
    analysis_path("accounts/", views.accounts, "accounts"),
    usage_path("summary/", summary.summary, "summary"),
]
