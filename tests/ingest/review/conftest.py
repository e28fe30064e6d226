import pytest

from ingest.review.pending import Review
from reports.core import jobs
from reports.models import Platform
from tests.ingest.conftest import Pages
from tests.support.once import once
from tests.support.site import line
from tests.support.world import person

NORTH, SOUTH, NOBODY = "192.0.2.5", "198.51.100.5", "203.0.113.5"


def requests(ip, count, day="15/Jan/2025", item="a1", **more):
    """An hour apart, so that none is a double click."""
    return [line(f"/pdf/{item}", f"{day}:{hour:02}:00:00", ip, **more) for hour in range(count)]


class Desk(Pages):
    """A publisher whose January is published: North has 10 requests, South 4, and 6 are nobody's."""

    def __init__(self, site, client):
        def count():
            site.set_up().ingest(*requests(NORTH, 10), *requests(SOUTH, 4), *requests(NOBODY, 6))
            site.publish()

        self.site = site
        once(Desk, count)
        super().__init__(client, site.platform, person("publisher", "publisher", provider=site.platform.provider))

    @property
    def review(self):
        return Review(self.site.platform)

    def work(self):
        for platform in Platform.objects.all():
            failed = jobs.drain(platform)
            assert not failed, failed[0].error

    def figures(self, *customers, month="2025-01"):
        """The requests of The World, North and South, or of these customers."""
        totals = (self.site.usage(each, month=month) for each in customers or (None, "north", "south"))
        return tuple(total.get("Total_Item_Requests", 0) for total in totals)

    def give_ranges(self, customer, ranges, effective="2025-01-01", work=True, **more):
        institution = self.site.institution(customer)
        values = {"name": institution.name, "ip_ranges": ranges, "member_of": "group", "country": institution.country}
        response = self.post("institution-edit", institution.pk, effective=effective, **values | more)
        assert response.redirect_chain, response.context["form"].errors
        if work:
            self.work()
        return response

    def slip(self, work=True):
        """Gives South the six requests that are nobody's."""
        return self.give_ranges("south", "198.51.100.0/24\n203.0.113.0/24", work=work)

    def decide(self, button, review=None, reason="A range was missing."):
        review = review or self.review
        response = self.post(
            "review", **{button: ""}, fingerprint=review.fingerprint, subject=review.subject, reason=reason
        )
        self.work()
        return response

    def undo(self):
        response = self.post("change-undo", self.get("changes").context["latest"].pk)
        self.work()
        return response

    def ranges(self, customer):
        return sorted(self.site.institution(customer).ranges.values_list("text", flat=True))


@pytest.fixture
def desk(site, client):
    return Desk(site, client)
