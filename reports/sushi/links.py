"""The URLs that a librarian gives a harvester."""

from collections.abc import Mapping
from urllib.parse import urlencode

from reports.core.web import hosts
from reports.models import Platform


def release_path(release: str) -> str:
    return "/r51" if release == "5.1" else ""


def base_url(platform: Platform, release: str = "5.1") -> str:
    """Without `/r51`, which harvesters add. It names the platform, so it stays right when the provider adds another."""
    registered = next((service.url for service in platform.api_services.all() if service.release == release), "")
    return registered.rstrip("/").removesuffix("/r51") or f"{hosts.origin(platform.provider_id)}/p/{platform.key}/sushi"


def report_url(platform: Platform, release: str, report_id: str, parameters: Mapping[str, str]) -> str:
    """The call that gives a report, with a placeholder for the API key."""
    query = urlencode({name: value for name, value in {**parameters, "api_key": "YOUR_API_KEY"}.items() if value})
    return f"{base_url(platform, release)}{release_path(release)}/reports/{report_id.lower()}?{query}"
