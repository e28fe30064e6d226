from ingest.explain import views
from reports.usage.access import usage_path

urlpatterns = [
    usage_path("explain/", views.choose, "explain", analysts=False),
    usage_path("explain/<id:pk>/", views.show, "explanation", analysts=False),
]
