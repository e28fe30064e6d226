from django.urls import path

from reports.usage.access import analysis_path, platform_path, usage_path
from reports.usage_factor.views import classifying, editions, factors

urlpatterns = [
    analysis_path("usage-factor/", factors.overview, "factors"),
    analysis_path("usage-factor/subjects/<id:pk>/", factors.subject, "factor-subject"),
    analysis_path("usage-factor/journals/<id:pk>/", factors.journal, "factor-journal"),
    analysis_path("usage-factor/download/", factors.download, "factor-download"),
    platform_path("usage-factor/classify/", classifying.journals, "classify"),
    platform_path("usage-factor/classify/<id:pk>/", classifying.items, "classify-items"),
    platform_path("usage-factor/editions/", editions.manage, "editions"),
    path("usage-factors/<id:platform>/<id:year>/", editions.read, name="edition"),
    path("usage-factors/<id:platform>/<id:year>/download/", editions.download, name="edition-download"),
    usage_path("usage-factor/", editions.for_librarians, "public-editions"),
]
