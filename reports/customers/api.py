"""The table of accounts under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_path
from reports.customers.accounts import Accounts

_SUMMARY = "Every institution's use against the year before, with its renewal date and owner. For publishers"

urlpatterns = [analysis_path("accounts", Accounts, _SUMMARY, AnalysisView.publisher_scope)]
