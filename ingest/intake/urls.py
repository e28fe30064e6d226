from ingest.intake.views import chunks, log_fields, log_list, log_page, preview, sources, warnings
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("logs/", log_list.log_list, "logs"),
    platform_path("logs/<id:pk>/", log_page.log_page, "log"),
    platform_path("logs/<id:pk>/retry/", log_page.retry, "log-retry"),
    platform_path("logs/<id:pk>/withdraw/", log_page.withdraw, "log-withdraw"),
    platform_path("logs/<id:pk>/source/", log_page.change_source, "log-source"),
    platform_path("logs/preview/", preview.preview, "log-preview"),
    platform_path("logs/fields/", log_fields.log_fields_page, "log-fields"),
    platform_path("logs/warnings/<id:pk>/accept/", warnings.accept, "warning-accept"),
    platform_path("logs/uploads/", chunks.begin, "upload-begin"),
    platform_path("logs/uploads/<uuid:pk>/<id:offset>/", chunks.chunk, "upload-chunk"),
    platform_path("logs/uploads/<uuid:pk>/cancel/", chunks.cancel, "upload-cancel"),
    platform_path("sources/", sources.source_list, "sources"),
    platform_path("sources/<id:pk>/", sources.source_page, "source"),
    platform_path("sources/<id:pk>/delete/", sources.delete, "source-delete"),
    platform_path("sources/<id:pk>/warnings/", warnings.heed_again, "source-warnings"),
    platform_path("sources/<id:pk>/tokens/", sources.make_token, "source-token"),
    platform_path("sources/tokens/<id:pk>/revoke/", sources.revoke_token, "source-token-revoke"),
]
