from ingest.review import views
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("review/", views.review_page, "review"),
    platform_path("history/", views.history, "changes"),
    platform_path("history/<id:pk>/undo/", views.undo, "change-undo"),
    platform_path("history/restatements/<id:pk>/", views.restatement_page, "restatement"),
]
