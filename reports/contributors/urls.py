from reports.contributors import views
from reports.usage.access import analysis_path

urlpatterns = [
    analysis_path("funders/", views.funders, "funders"),
    analysis_path("authors/", views.authors, "authors"),
]
