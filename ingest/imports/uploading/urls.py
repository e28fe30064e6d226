from ingest.imports.uploading import report_pages, upload_pages
from reports.usage.access import platform_path

urlpatterns = [
    platform_path("imports/", report_pages.import_list, "imports"),
    platform_path("imports/<id:pk>/", report_pages.report_page, "import"),
    platform_path("imports/<id:pk>/file/", report_pages.download, "import-download"),
    platform_path("imports/<id:pk>/withdraw/", report_pages.withdraw_file, "import-withdraw"),
    platform_path("imports/new/", upload_pages.new_upload, "import-new"),
    platform_path("imports/new/files/", upload_pages.begin, "import-begin"),
    platform_path("imports/new/files/<uuid:pk>/<id:offset>/", upload_pages.chunk, "import-chunk"),
    platform_path("imports/new/files/<uuid:pk>/leave-out/", upload_pages.leave_out, "import-leave-out"),
    platform_path("imports/uploads/<id:pk>/", upload_pages.upload_page, "import-upload"),
    platform_path("imports/uploads/<id:pk>/withdraw/", report_pages.withdraw_upload, "import-upload-withdraw"),
]
