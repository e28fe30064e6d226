import pytest
from django.core.management import CommandError
from django.urls import reverse

from ingest.models.review import Change
from ingest.review import undoing
from reports.accounts.invitations import accept
from reports.usage.content import Content
from tests.support.clients import client_of, publisher_of
from tests.support.world import person

HEAD = "id,name,publishers,titles,contacts,api_key\n"


def titles_of(site, key):
    partner = site.platform.partners.get(key=key)
    return sorted(Content(site.platform, partner).titles.values_list("key", flat=True))


def key_of(site, key):
    return site.platform.partners.get(key=key).keys.active().get().api_key


def test_a_table_gives_content_and_keys(site):
    site.set_up().load(
        titles="id,name,data_type,publisher,publisher_id\nb1,Bridges,Book,Span Press,\nb2,Tunnels,Book,,ROR:05dxps055",
        partners=f"{HEAD}span,Span,span press|Spam Press,,,first\nriver,Rivers,https://ror.org/05dxps055,2000-0022,,",
    )
    assert "no title has the publisher 'Spam Press'" in site.messages and site.messages.count("no title has") == 1
    assert (titles_of(site, "span"), titles_of(site, "river")) == (["b1"], ["b2", "j1"])
    assert key_of(site, "span") == "first" and len(key_of(site, "river")) == 40

    site.load(partners="id,name,api_key\nspan,Span,second")
    assert (key_of(site, "span"), titles_of(site, "span")) == ("second", ["b1"])
    assert "second" not in str(Change.objects.values_list("details"))
    site.load(partners="id,name,api_key\nspan,Span,first")
    assert key_of(site, "span") == "second" and "revoked or replaced" in site.messages


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("partners", f"{HEAD}p,P,,j7,,", "there is no title 'j7'"),
        ("partners", f"{HEAD}p,P,,j1,,key-of-north", "an institution has this key"),
        ("partners", f"{HEAD}p,P,,j1,,taken", "another partner has this key"),
        ("institutions", "customer_id,name,api_key\nwest,West,taken", "a partner has this key"),
    ],
)
def test_what_would_open_too_much_is_refused(site, table, text, cause):
    site.set_up().platform.partners.create(key="first", name="First").issue_key("taken")
    with pytest.raises(CommandError) as refusal:
        site.load(**{table: text})
    assert cause in f"{refusal.value} {site.messages}" and site.platform.partners.count() == 1


def test_the_pages_from_a_new_partner_to_its_deletion(site):
    platform, publisher = site.set_up().platform, publisher_of(site)
    client, new = client_of(publisher), reverse("partner-new", args=[platform.pk])
    stated = {"id": "river", "name": "Rivers", "titles": "j1\r\nb1", "contacts": "Ed <ed@example.org>"}
    assert "there is no title" in client.post(new, stated | {"titles": "j7"}).text
    page = client.post(new, stated, follow=True)
    assert titles_of(site, "river") == ["b1", "j1"] and page.context["form"]["emails"].value() == "ed@example.org"
    assert "Another partner has this id" in client.post(new, stated).text

    partner, editor = platform.partners.get(), person("ed")
    place = [platform.pk, partner.pk]
    client.post(reverse("partner", args=place), {"emails": "ed@example.org"})
    accept(partner.invitations.get(), editor)
    first = partner.keys.get()
    for _ in range(2):
        client.post(reverse("partner-key", args=place), {"replaces": first.pk})
    assert partner.keys.count() == 2 and (second := key_of(site, "river")) != first.api_key

    client.post(reverse("partner-delete", args=place))
    assert not editor.own_partners()
    undoing.undo(platform, undoing.latest(platform).pk, publisher)
    assert list(editor.own_partners()) == [partner] and partner.keys.active().holding(second).exists()
