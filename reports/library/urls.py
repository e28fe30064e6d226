from reports.library import views
from reports.library.fiscal_year_page import fiscal_year_page
from reports.library.holdings.views import delete_holdings, holdings_page
from reports.usage.access import usage_path

urlpatterns = [
    usage_path("renewals/", views.renewals, "renewals"),
    usage_path("costs/", views.costs, "costs"),
    usage_path("costs/years/", views.cost_history, "cost-history"),
    usage_path("costs/fiscal-year/", fiscal_year_page, "fiscal-year"),
    usage_path("costs/holdings/", holdings_page, "holdings"),
    usage_path("costs/holdings/delete/", delete_holdings, "holdings-delete"),
    usage_path("surveys/", views.survey, "surveys"),
]
