from ingest.spikes import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("spikes/", views.overview, "spikes"),
    platform_path("spikes/<id:pk>/", views.detail, "spike"),
]
