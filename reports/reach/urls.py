from reports.reach import views
from reports.usage.access import analysis_path

urlpatterns = [
    analysis_path("reach/", views.reach, "reach"),
    analysis_path("reach/denials/", views.leads, "leads"),
    analysis_path("reach/denials/<id:pk>/", views.leads, "lead"),
]
