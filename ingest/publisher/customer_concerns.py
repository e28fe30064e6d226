"""What customers have asked for, and what waits for staff."""

from collections.abc import Iterator

from django.template.defaultfilters import pluralize
from django.urls import reverse

from ingest.publisher.concerns import Concern
from reports.models import Platform
from reports.models.self_service import RangeProposal


def customer_concerns(platform: Platform) -> Iterator[Concern]:
    provider = platform.provider
    proposals = RangeProposal.objects.filter(institution__provider=provider, state=RangeProposal.State.WAITING)
    unapproved = provider.identity_providers.filter(approved=False).exclude(issuer="")
    for waiting, noun, whom, route in (
        (proposals, "proposed change{} of IP ranges", "you", "range-proposals"),
        (provider.access_requests.all(), "request{} for access", "you", "access-requests"),
        (unapproved, "identity provider{}", "staff", "identity-providers"),
        (provider.host_names.filter(approved=False), "host name{}", "staff", "host-names"),
    ):
        if count := waiting.count():
            heading = f"{count:,} {noun.format(pluralize(count))} wait{pluralize(count, 's,')} for {whom}"
            yield Concern("warning", heading, [], f"See the {noun.format('s')}", reverse(route, args=[platform.pk]))
