from reports.models import (
    brands,
    fetching,
    harvests,
    hosts,
    imports,
    insights,
    portal,
    self_service,
    sso,
    submissions,
    tokens,
)
from reports.models.catalog import AccessChange, Database, Item, Subject, Title
from reports.models.credentials import Credential
from reports.models.geoip import GeoIpFile
from reports.models.institutions import AddressRange, Institution, Membership
from reports.models.jobs import Job
from reports.models.months import Month, Restatement, Version
from reports.models.partners import Partner, PartnerKey
from reports.models.platforms import Platform, Provider
from reports.models.registry import ApiService, Notification
from reports.models.usage import Usage
from reports.models.users import Role, User

__all__ = [
    "AccessChange",
    "AddressRange",
    "ApiService",
    "Credential",
    "Database",
    "GeoIpFile",
    "Institution",
    "Item",
    "Job",
    "Membership",
    "Month",
    "Notification",
    "Partner",
    "PartnerKey",
    "Platform",
    "Provider",
    "Restatement",
    "Role",
    "Subject",
    "Title",
    "Usage",
    "User",
    "Version",
    "brands",
    "fetching",
    "harvests",
    "hosts",
    "imports",
    "insights",
    "portal",
    "self_service",
    "sso",
    "submissions",
    "tokens",
]
