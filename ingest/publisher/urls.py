from ingest.publisher import ai_services, findings, jobs, overview, reported_entries
from reports.usage.access import analysis_path, platform_path

urlpatterns = [
    platform_path("overview/", overview.overview, "overview"),
    platform_path("overview/sharing/", overview.sharing, "sharing"),
    platform_path("findings/", findings.held, "findings"),
    platform_path("findings/institutions/", findings.institutions, "findings-institutions"),
    platform_path("findings/urls/", findings.urls, "findings-urls"),
    platform_path("findings/robots/", findings.robots, "findings-robots"),
    platform_path("findings/imports/", reported_entries.unmatched, "findings-imports"),
    platform_path("findings/<slug:table>.csv", findings.table_to_fill_in, "findings-table"),
    analysis_path("ai-agents/", findings.ai_agents, "ai-agents"),
    analysis_path("ai-services/", ai_services.ai_services, "ai-services"),
    platform_path("jobs/", jobs.job_list, "jobs"),
    platform_path("jobs/<id:pk>/retry/", jobs.retry, "job-retry"),
]
