"""The database, storage, broker and e-mail, and how the processes run."""

from urllib.parse import urlsplit

from counterweb.settings import data_folder, env, service_urls

DATA_DIR = data_folder.make(env.text("DATA", "counterweb-data"))
SECRET_KEY = env.text("SECRET_KEY") or data_folder.secret_in(DATA_DIR)
TIME_ZONE = "UTC"
USE_TZ = True
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

DATABASES = {"default": service_urls.database(env.text("DATABASE_URL"), DATA_DIR / "db.sqlite3")}
BROKER_URL = service_urls.broker(env.text("BROKER_URL"))
STORAGES = {
    "default": service_urls.storage(env.text("STORAGE_URL"), DATA_DIR / "files"),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
SCRATCH_DIR = DATA_DIR / "scratch"

# Tells a worker that a job is waiting. With None, only commands run jobs.
JOB_DISPATCHER: str | None = "counterweb.celery.dispatch"
# Writes an open month's usage rows when somebody first reads them.
USAGE_WRITER = "ingest.months.versions.write_rows"
COUNT_MEMORY = env.size("COUNT_MEMORY", "1GB")
COUNT_BATCH_LINES = env.number("COUNT_BATCH_LINES", 1_200_000)
COUNT_THREADS = env.number("COUNT_THREADS", 0, least=0)
RETENTION_MONTHS = env.number("RETENTION_MONTHS", 0, least=0)

WEB_THREADS = env.number("WEB_THREADS", 8)
TRUSTED_PROXY = env.peer("TRUSTED_PROXY", "127.0.0.1")
METRICS_TOKEN = env.text("METRICS_TOKEN")
LOG_FORMAT = env.choice("LOG_FORMAT", ("json", "text"))
LOG_LEVEL = env.choice("LOG_LEVEL", ("debug", "info", "warning", "error")).upper()
# A command prints one message for a failure. The long-running processes start their own log.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"none": {"class": "logging.NullHandler"}},
    "root": {"handlers": ["none"]},
}

# False without COUNTERWEB_EMAIL_URL: pages then show links to copy.
EMAIL_ENABLED = bool(env.text("EMAIL_URL"))
EMAIL_TIMEOUT = 30
if EMAIL_ENABLED:
    globals().update(service_urls.email(env.text("EMAIL_URL")))
DEFAULT_FROM_EMAIL = env.text("EMAIL_FROM") or (
    f"counterweb@{urlsplit(env.origin('PUBLIC_URL')).hostname or 'localhost'}"
)
