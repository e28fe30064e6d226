from django.urls import path

from reports.public import about, embedding, pages
from reports.usage.access import explains_refusals, public_path

urlpatterns = [
    path("platforms/<id:platform>/", explains_refusals(about.about), name="public-platform"),
    public_path("titles/<id:pk>/", pages.title, "public-title"),
    public_path("items/<id:pk>/", pages.item, "public-item"),
    public_path("search/", pages.search, "public-search"),
    embedding.route("usage", embedding.usage, "embed-usage"),
    embedding.route("badge", embedding.badge, "embed-badge"),
    embedding.route("chart", embedding.chart, "embed-chart"),
    embedding.route("page", embedding.page, "embed-page"),
]
