"""Use by funder and by author under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_path
from reports.contributors.figures import UseByAuthor, UseByFunder

urlpatterns = [
    analysis_path("funders", UseByFunder, "Use by funder. For publishers", AnalysisView.publisher_scope),
    analysis_path("authors", UseByAuthor, "Use by author. For publishers", AnalysisView.publisher_scope),
]
