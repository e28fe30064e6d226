from ingest.imports.other_platforms import everywhere, views
from reports.usage.access import analysis_path, platform_path

urlpatterns = [
    platform_path("other-platforms/", views.listing, "other-platforms"),
    platform_path("other-platforms/<id:pk>/", views.detail, "other-platform"),
    platform_path("other-platforms/<id:pk>/harvest/", views.harvest_now, "other-platform-harvest"),
    platform_path("other-platforms/<id:pk>/delete/", views.delete, "other-platform-delete"),
    analysis_path("everywhere/", everywhere.overview, "everywhere"),
    analysis_path("everywhere/titles/<id:pk>/", everywhere.title, "title-everywhere"),
    analysis_path("everywhere/items/<id:pk>/", everywhere.item, "item-everywhere"),
]
