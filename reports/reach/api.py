"""Reach and denials under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_path
from reports.reach.figures import Leads, Reach

_DENIALS = "Denials by institution, or one institution's by title. For publishers"

urlpatterns = [
    analysis_path("reach", Reach, "The reach of open content. For publishers", AnalysisView.publisher_scope),
    analysis_path("denials", Leads, _DENIALS, lambda view: view.scope(view.analysed_platform())),
]
