import pytest
from django.urls import reverse

from tests.support.world import person


class Pages:
    """A publisher's browser."""

    def __init__(self, client, platform, user):
        self.client, self.platform = client, platform
        client.force_login(user)

    def url(self, name, *args):
        return reverse(name, args=[self.platform.pk, *args])

    def get(self, name, /, *args, **query):
        return self.client.get(self.url(name, *args), query)

    def post(self, name, /, *args, **data):
        return self.client.post(self.url(name, *args), data, follow=True)


@pytest.fixture
def pages(world, client):
    return Pages(client, world.platform, world.publisher)


@pytest.fixture
def site_pages(site, client):
    """For a platform that really counts."""
    platform = site.set_up().platform
    return Pages(client, platform, person("publisher", "publisher", provider=platform.provider))
