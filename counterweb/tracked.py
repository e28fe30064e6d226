"""The models whose changes the change log records."""

from ingest.models import AgentPattern, Override, Source
from ingest.models.harvesting import Schedule, Switch
from ingest.models.uploads import SourceToken
from reports import models
from reports.core.change_log import track
from reports.models.brands import Brand
from reports.models.fetching import TrustedHost
from reports.models.hosts import HostName
from reports.models.sso import Identity, IdentityProvider
from reports.models.tokens import UserToken

track(models.Provider)
track(Brand, only=("name", "colour", "logo_digest", "support_email", "help_url", "privacy_url", "accessibility_url"))
track(HostName)
track(IdentityProvider, only=("institution", "domains", "approved", "issuer", "client_id", "metadata_url"))
track(Identity, only=("identity_provider", "user"))
track(models.Platform)
track(models.ApiService)
track(models.Notification)
track(models.Subject)
track(models.Institution)
track(models.Partner)
track(models.Role)
track(models.Database, only=("name", "publisher"))
track(models.Title, only=("name", "publisher", "publisher_id", "subject", "default_article_type", "funders"))
track(models.Item, only=("name", "authors", "funders", "article_type", "article_version"))
track(models.User, only=("email", "name", "is_staff", "is_active"))
track(models.Credential, only=("institution", "revoked_at"))
track(UserToken, only=("name", "user", "scope", "expires_at", "revoked_at"))
track(TrustedHost)
track(AgentPattern)
track(Source)
track(Switch)
track(Schedule, only=("other_platform", "url", "release", "customer_id", "first_month", "last_month", "due_days"))
# Its value may name a reader, which the record would keep past the retention time.
track(Override, only=("platform", "scope", "first_day", "last_day", "action"))
track(SourceToken, only=("name", "source", "scope", "expires_at", "revoked_at"))
