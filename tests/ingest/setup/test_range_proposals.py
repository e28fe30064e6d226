from django.test import Client
from django.urls import reverse

from ingest.models.review import Change
from reports.core.ip_ranges import parse_range
from tests.support.pages import page_text, run_jobs, table_rows, usage_url


def give(institution, text):
    institution.ranges.create(text=text, **parse_range(text)[0]._asdict())


def test_a_library_proposes_ranges_and_the_publisher_decides(world, client, settings, mailoutbox):
    settings.EMAIL_ENABLED = True
    give(world.north, "192.0.2.0/25")
    give(world.south, "198.51.100.0/24")
    client.force_login(world.librarian)
    (publisher := Client()).force_login(world.publisher)
    url = usage_url(world, "own-ranges")

    def propose(text):
        page = client.post(url, {"ranges": text}, follow=True)
        assert "South" not in page.text
        return reverse("range-proposal", args=[world.platform.pk, world.north.range_proposals.first().pk])

    def current():
        return [row[0] for row in table_rows(client.get(url), "Address ranges and their dates") if row[3] == "Current"]

    for text, cause in {
        "192.0.2.300": "no address range",
        "192.0.2.0/25": "have already",
        "192.0.2.1/2": "wider",
    }.items():
        assert cause in page_text(client.post(url, {"ranges": text}))
    replaced, greedy = propose("203.0.113.1"), propose("192.0.2.0/25\n198.51.100.7")
    assert publisher.post(replaced, {"approve": ""}).status_code == 404
    assert "198.51.100.7 overlaps the ranges of South College" in page_text(publisher.get(greedy))
    publisher.post(greedy, {"decline": "", "answer": "That is not yours."})
    publisher.post(greedy, {"approve": ""})
    assert current() == ["192.0.2.0/25"] and "That is not yours." in page_text(client.get(url))
    run_jobs()
    assert [message.to for message in mailoutbox] == [[world.publisher.email], [world.librarian.email]]

    moved = propose("203.0.113.0/24")
    give(world.north, "2001:db8::/48")  # The publisher's own change, made in the meantime.
    assert "1 proposed change of IP ranges" in page_text(publisher.get(reverse("overview", args=[world.platform.pk])))
    publisher.post(moved, {"approve": ""})
    assert sorted(current()) == ["2001:db8::/48", "203.0.113.0/24"]
    assert world.north.ranges.get(text="203.0.113.0/24").valid_from == world.platform.today()
    assert world.north.memberships.on(world.platform.today()).exists()
    assert Change.objects.get().user == world.publisher


def test_both_sides_are_warned_of_a_slip(world, client):
    give(world.north, "192.0.2.0/25")
    client.force_login(world.librarian)
    (publisher := Client()).force_login(world.publisher)
    slips = {
        "": "North University would have no IP range left.",
        "172.31.4.*": "172.31.4.* is private",
        "198.0.0.0/8": "198.0.0.0/8 is very wide",
    }
    for text, slip in slips.items():
        assert slip in page_text(client.post(usage_url(world, "own-ranges"), {"ranges": text}, follow=True))
        decision = reverse("range-proposal", args=[world.platform.pk, world.north.range_proposals.get().pk])
        assert slip in page_text(publisher.get(decision))
    page = client.post(usage_url(world, "own-ranges"), {"ranges": "172.32.4.*"}, follow=True)
    assert "did not mean" not in page_text(page)
    late = publisher.post(decision, {"approve": ""})
    assert late.status_code == 404 and "withdrawn or replaced" in late.text
