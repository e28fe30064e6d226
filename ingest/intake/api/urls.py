from django.urls import path

from ingest.intake.api import events, uploads

urlpatterns = [
    path("uploads/", uploads.Uploads.as_view(), name="uploads"),
    path("uploads/<int:pk>/", uploads.UploadState.as_view(), name="upload"),
    path("uploads/<str:name>", uploads.NamedUpload.as_view(), name="named-upload"),
    path("events/", events.Events.as_view(), name="events"),
]
