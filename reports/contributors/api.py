"""Use by funder and by author under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_endpoint
from reports.contributors.figures import UseByAuthor, UseByFunder

urlpatterns = [
    analysis_endpoint(
        "funders", UseByFunder, "Use by funder. For publishers and analysts", AnalysisView.provider_scope
    ),
    analysis_endpoint(
        "authors", UseByAuthor, "Use by author. For publishers and analysts", AnalysisView.provider_scope
    ),
]
