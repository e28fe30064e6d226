"""The side menu."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from reports.models import Platform
from reports.portal.members import has_members
from reports.usage.access import Scope, is_analysis
from reports.usage.ai_metrics import has_ai_metrics

PLATFORM_GROUPS = ("Counting", "Analysis", "Customers", "Set-up")
USAGE_GROUPS = ("Usage", "Reports", "Decisions", "Settings")
_SMALL_CATALOG = 5_000


@dataclass(frozen=True)
class MenuEntry:
    """An entry in one of PLATFORM_GROUPS names a `platform_path`, and one in USAGE_GROUPS a `usage_path`."""

    group: str
    label: str
    route: str
    when: Callable[[Any], bool] | None = None  # Is given the platform or the scope.
    also: tuple[str, ...] = ()  # Routes that belong to it although their URL is not below its own.


@dataclass
class Link:
    entry: MenuEntry
    url: str
    current: bool = False


def _is_institution(scope: Scope) -> bool:
    return scope.institution is not None


def _has_ai_services(platform: Platform) -> bool:
    return platform.sources.filter(outside_ai=True).exists()


def _has_contributors(platform: Platform) -> bool:
    """A large catalog is taken to name some, since reading all of it would slow every page."""
    items = platform.items.order_by()
    if items[_SMALL_CATALOG:].exists():
        return True
    return any(entries.exclude(authors="", funders="").exists() for entries in (items, platform.titles))


def _has_imports(platform: Platform) -> bool:
    return platform.imports.exists() or platform.report_uploads.exists()


def _is_switching(platform: Platform) -> bool:
    own = (each.filter(other_platform=None) for each in (platform.imports, platform.harvest_runs))
    return hasattr(platform, "switch") or any(each.exists() for each in own)


def _has_journals(platform: Platform) -> bool:
    return platform.titles.filter(data_type="Journal").exists() or platform.editions.exists()


def _has_public_editions(scope: Scope) -> bool:
    return _is_institution(scope) and scope.platform.editions.filter(public=True).exists()


def _has_titles(scope: Scope) -> bool:
    """A repository may have none. Imported reports can name some that the catalog lacks."""
    return scope.platform.titles.exists() or scope.platform.imports.exists()


def _has_institutions(platform: Platform) -> bool:
    return platform.provider.institutions.exists()


def _has_other_platforms(platform: Platform) -> bool:
    return platform.other_platforms.exists()


ENTRIES = [
    MenuEntry("Counting", "Overview", "overview", also=("jobs",)),
    MenuEntry("Counting", "Logs", "logs"),
    MenuEntry("Counting", "Imports", "imports", when=_has_imports),
    MenuEntry("Counting", "Calendar", "calendar"),
    MenuEntry("Counting", "Review", "review"),
    MenuEntry("Counting", "Findings", "findings"),
    MenuEntry("Counting", "Sources", "sources"),
    MenuEntry("Counting", "Other platforms", "other-platforms", when=_has_other_platforms),
    MenuEntry("Counting", "Spikes", "spikes"),
    MenuEntry("Analysis", "Global usage", "global-usage"),
    MenuEntry("Analysis", "Use everywhere", "everywhere", when=_has_other_platforms),
    MenuEntry("Analysis", "AI agents", "ai-agents"),
    MenuEntry("Analysis", "AI services", "ai-services", when=_has_ai_services),
    MenuEntry("Analysis", "Usage Factor", "factors", when=_has_journals),
    MenuEntry("Analysis", "Reach and leads", "reach"),
    MenuEntry("Analysis", "Funders and authors", "funders", when=_has_contributors, also=("authors",)),
    MenuEntry("Customers", "Accounts", "accounts", when=_has_institutions),
    MenuEntry("Customers", "Institutions", "institutions"),
    MenuEntry("Customers", "Partners", "partners", when=lambda platform: platform.partners.exists()),
    MenuEntry("Customers", "People", "people"),
    MenuEntry("Customers", "Harvests", "harvests", when=_has_institutions),
    MenuEntry("Set-up", "Guide", "setup-guide"),
    MenuEntry("Set-up", "Switch", "switch-guide", when=_is_switching),
    MenuEntry("Set-up", "Catalog", "setup-catalog", also=("setup-files", "setup-upload")),
    MenuEntry("Set-up", "Platform", "setup-platform"),
    MenuEntry("Set-up", "URL rules", "rules"),
    MenuEntry("Set-up", "Portal", "portal-look"),
    MenuEntry("Set-up", "History", "changes"),
    MenuEntry("Set-up", "API tokens", "platform-tokens"),
    MenuEntry("Usage", "Dashboard", "dashboard"),
    MenuEntry("Usage", "Members", "members", when=has_members),
    MenuEntry("Usage", "Titles", "titles", when=_has_titles),
    MenuEntry("Usage", "Databases", "databases", when=lambda scope: scope.platform.databases.exists()),
    MenuEntry("Usage", "Items", "items"),
    MenuEntry("Usage", "Countries", "countries", when=lambda scope: scope.institution is None),
    MenuEntry("Usage", "AI usage", "ai", when=lambda scope: has_ai_metrics(scope.platform)),
    MenuEntry("Reports", "Report builder", "builder"),
    MenuEntry("Reports", "Saved reports", "saved-reports"),
    MenuEntry("Reports", "Alerts", "alerts"),
    MenuEntry("Reports", "SUSHI", "sushi-page", when=lambda scope: bool(scope.institution or scope.partner)),
    MenuEntry("Reports", "Explain a number", "explain"),
    MenuEntry("Decisions", "Summary", "summary", when=_is_institution),
    MenuEntry("Decisions", "Renewals", "renewals", when=_is_institution),
    MenuEntry("Decisions", "Costs", "costs", when=lambda scope: scope.is_own),
    MenuEntry("Decisions", "Surveys", "surveys", when=_is_institution),
    MenuEntry("Decisions", "Usage Factor", "public-editions", when=_has_public_editions),
    MenuEntry("Settings", "Your library", "colleagues", when=lambda scope: scope.is_own),
]


def links(place: Platform | Scope, path: str = "", route: str = "", *, analyst: bool = False) -> list[Link]:
    """The menu of a platform or a scope, with the entry marked that the page at `path` belongs to."""
    groups = USAGE_GROUPS if isinstance(place, Scope) else PLATFORM_GROUPS
    found = [
        Link(entry, place.url(entry.route) if isinstance(place, Scope) else reverse(entry.route, args=[place.pk]))
        for entry in ENTRIES
        if entry.group in groups
        and (place.opens(entry.route) if isinstance(place, Scope) else not analyst or is_analysis(entry.route))
        and (entry.when is None or entry.when(place))
    ]
    if above := [link for link in found if route in link.entry.also or path.startswith(link.url)]:
        max(above, key=lambda link: (route in link.entry.also, len(link.url))).current = True
    return found
