"""The table of accounts under /api/v1/."""

from reports.api.analysis import AnalysisView, analysis_endpoint
from reports.customers.accounts import Accounts

_SUMMARY = (
    "Every institution's use against the year before, with its renewal date and owner. For publishers and analysts"
)

urlpatterns = [analysis_endpoint("accounts", Accounts, _SUMMARY, AnalysisView.provider_scope)]
