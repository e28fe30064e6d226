"""Reach and denials under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_endpoint
from reports.reach.figures import Leads, Reach

_DENIALS = "Denials by institution, or one institution's by title. For publishers and analysts"

urlpatterns = [
    analysis_endpoint(
        "reach", Reach, "The reach of open content. For publishers and analysts", AnalysisView.provider_scope
    ),
    analysis_endpoint("denials", Leads, _DENIALS, lambda view: view.scope(view.analysed_platform())),
]
