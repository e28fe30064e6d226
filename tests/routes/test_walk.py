"""Tries every route as a stranger, another institution, another provider, a partner, an analyst, and its owner."""

import pkgutil
import re
from dataclasses import replace
from functools import cache
from importlib import import_module

import pytest
from django.db.models import Q
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

import tests.routes
from reports.models import Platform
from reports.usage.content import Content
from tests.support import partnering

ROUTES = [
    route
    for module in pkgutil.iter_modules(tests.routes.__path__, "tests.routes.")
    if module.name != __name__
    for route in import_module(module.name).ROUTES
]
OTHERS = ["stranger", "neighbour", "rival", "rival_librarian", "partner"]
OUTSIDERS = {
    "anyone": [],
    "user": ["stranger"],
    "librarian": OTHERS,
    "manager": [*OTHERS, "librarian"],
    "analyst": [*OTHERS, "librarian", "manager"],
    "publisher": [*OTHERS, "librarian", "manager", "analyst"],
    "staff": [*OTHERS, "librarian", "manager", "analyst", "publisher"],
}


def url_table(resolver=None, prefix="", namespace=""):
    """Each route's (name, pattern). One without a name goes by its pattern, which no declaration can match."""
    for entry in (resolver or get_resolver()).url_patterns:
        pattern = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from url_table(entry, pattern, f"{namespace}{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield namespace + (entry.name or pattern), pattern


@cache
def patterns():
    return dict(url_table())


def sent_to_sign_in(response):
    return response.status_code == 302 and response.url.startswith(("/accounts/login/", "/admin/login/"))


def refused(response):
    return response.status_code in (401, 403, 404) or sent_to_sign_in(response)


def visit(world, route, who, url):
    user, clients = getattr(world, who, None), vars(world).setdefault("clients", {})
    if not (client := clients.get(who)):
        client = clients[who] = Client()
        if user:
            client.force_login(user)
    keywords = {"data": route.data(world) if callable(route.data) else route.data}
    if route.request:
        keywords |= route.request(world, user)
    return getattr(client, route.method)(url, **keywords)


def first_of(name, method="get"):
    return next(route for route in ROUTES if (route.name, route.method) == (name, method))


def seen_by_partner(world, route, url):
    """The names that are none of the partner's business, in the answer and in a search and download that it offers."""
    response = visit(world, route, "partner", url)
    assert response.status_code < 500
    text = partnering.text_of(response)
    found = {word for word in partnering.NOT_FOR_PARTNERS if word in text}
    if "download=" in text or 'name="q"' in text:
        wider = replace(route, data={"download": "csv", "format": "tsv", "q": "e", "ai": "on"})
        found |= partnering.found(visit(world, wider, "partner", url), partnering.NOT_FOR_PARTNERS)
    return found


def test_every_route_is_declared():
    names = {name for name, _ in url_table() if not name.startswith("admin:")}
    declared = {route.name for route in ROUTES}
    assert names <= declared, f"Declare these in a module of tests/routes/: {sorted(names - declared)}"
    assert declared <= names, f"These routes are gone: {sorted(declared - names)}"


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.name}-{route.method}-{route.owner}")
def test_only_the_owner_gets_in(world, route):
    pattern, args = patterns()[route.name], route.args(world)
    partner = partnering.add_partner(world)
    institution = {"manager": world.group.pk, "analyst": "world", "publisher": "world"}.get(route.owner, world.north.pk)
    # Outsiders also try the owner's objects under an address that is their own, where a month is published too.
    world.rival_platform.months.get_or_create(start=world.month.start, defaults={"state": "published"})
    place, borrowed = [], {}
    if pattern.startswith("usage/<id:platform>/"):
        place = [world.platform.pk, institution]
        if institution == "world":  # It is the publisher's alone only where it is not shared.
            Platform.objects.update(global_reports=False)
        borrowed = {"rival": [world.rival_platform.pk, "world"]}
        borrowed["rival_librarian"] = [world.rival_platform.pk, world.rival_institution.pk]
        if route.private:
            borrowed["neighbour"] = [world.platform.pk, world.south.pk]
    elif pattern.startswith("manage/<id:platform>/"):
        place, borrowed = [world.platform.pk], {"rival": [world.rival_platform.pk]}
    url = reverse(route.name, args=[*place, *args])

    outsiders = OUTSIDERS[route.owner] + (["manager", "publisher", "staff"] if route.private else [])
    analysts = route.method == "get" and not route.private if route.analysts is None else route.analysts
    if route.owner in ("librarian", "manager") and not analysts:
        outsiders.append("analyst")
    attempts = [(who, url) for who in outsiders]
    if pattern.count("<id:") > 1:
        attempts += [(who, reverse(route.name, args=[*own, *args])) for who, own in borrowed.items()]
    for who, address in attempts:
        response = visit(world, route, who, address)
        if route.hides:
            assert response.status_code < 500 and route.hides not in response.getvalue().decode(), (who, address)
        else:
            assert refused(response), (who, address, response.status_code)
        assert who != "partner" or not partnering.found(response, partnering.NOT_FOR_PARTNERS)

    # What is for anyone, the publisher has chosen to make public.
    if pattern.startswith("usage/<id:platform>/") and route is first_of(route.name, route.method):
        own = reverse(route.name, args=[world.platform.pk, f"partner-{partner.pk}", *args])
        assert not seen_by_partner(world, route, own)
    elif route.owner == "user":
        assert not seen_by_partner(world, route, url)
    if route.owner in ("user", "librarian", "manager") and "analyst" not in outsiders:
        assert not partnering.found(visit(world, route, "analyst", url), partnering.NOT_FOR_ANALYSTS)

    response = visit(world, route, {"anyone": "stranger", "user": "librarian"}.get(route.owner, route.owner), url)
    if route.status:
        assert response.status_code == route.status
    else:
        assert response.status_code < 400 and not sent_to_sign_in(response)
    text = partnering.text_of(response)
    assert route.hides in text
    assert route.owner != "analyst" or not [word for word in partnering.NOT_FOR_ANALYSTS if word in text]


@pytest.mark.parametrize(
    ("name", "leaked"),
    [
        ("dashboard", "River Studies"),
        ("report-download", "River Studies"),
        ("api:items", "Deltas"),
    ],
)
def test_the_walk_would_find_a_leak_to_a_partner(world, monkeypatch, name, leaked):
    route, partner = first_of(name), partnering.add_partner(world)
    own = [] if name.startswith("api:") else [world.platform.pk, f"partner-{partner.pk}"]
    url = reverse(name, args=[*own, *route.args(world)])
    assert visit(world, route, "partner", url).status_code == 200
    assert not seen_by_partner(world, route, url)
    monkeypatch.setattr(Content, "_own_titles", Q())
    assert leaked in seen_by_partner(world, route, url)


def test_only_staff_get_into_the_admin(world):
    admin = [pattern for name, pattern in url_table() if name.startswith("admin:") and name != "admin:login"]
    urls = {"/" + re.sub(r"\(\?P<\w+>[^)]*\)|<[^>]+>", "1", pattern).replace("^", "").strip("$") for pattern in admin}
    for who in ("stranger", "librarian", "analyst", "publisher"):
        client = Client()
        if who != "stranger":
            client.force_login(getattr(world, who))
        for url in urls - {"/admin/logout/"}:
            assert refused(client.get(url)), (who, url)
    client.force_login(world.staff)
    assert client.get("/admin/").status_code == 200
