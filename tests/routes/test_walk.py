"""Tries every route as a stranger, another institution and another provider, and then as its owner."""

import pkgutil
import re
from functools import cache
from importlib import import_module

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

import tests.routes
from reports.models import Platform

ROUTES = [
    route
    for module in pkgutil.iter_modules(tests.routes.__path__, "tests.routes.")
    if module.name != __name__
    for route in import_module(module.name).ROUTES
]
OTHERS = ["stranger", "neighbour", "rival", "rival_librarian"]
OUTSIDERS = {
    "anyone": [],
    "user": ["stranger"],
    "librarian": OTHERS,
    "manager": [*OTHERS, "librarian"],
    "publisher": [*OTHERS, "librarian", "manager"],
    "staff": [*OTHERS, "librarian", "manager", "publisher"],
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
    client, user = Client(), getattr(world, who, None)
    if user:
        client.force_login(user)
    keywords = {"data": route.data(world) if callable(route.data) else route.data}
    if route.request:
        keywords |= route.request(world, user)
    return getattr(client, route.method)(url, **keywords)


def test_every_route_is_declared():
    names = {name for name, _ in url_table() if not name.startswith("admin:")}
    declared = {route.name for route in ROUTES}
    assert names <= declared, f"Declare these in a module of tests/routes/: {sorted(names - declared)}"
    assert declared <= names, f"These routes are gone: {sorted(declared - names)}"


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.name}-{route.method}-{route.owner}")
def test_only_the_owner_gets_in(world, route):
    pattern, args = patterns()[route.name], route.args(world)
    institution = {"manager": world.group.pk, "publisher": "world"}.get(route.owner, world.north.pk)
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
    attempts = [(who, url) for who in outsiders]
    if pattern.count("<id:") > 1:
        attempts += [(who, reverse(route.name, args=[*own, *args])) for who, own in borrowed.items()]
    for who, address in attempts:
        response = visit(world, route, who, address)
        if route.hides:
            assert response.status_code < 500 and route.hides not in response.getvalue().decode(), (who, address)
        else:
            assert refused(response), (who, address, response.status_code)

    response = visit(world, route, {"anyone": "stranger", "user": "librarian"}.get(route.owner, route.owner), url)
    if route.status:
        assert response.status_code == route.status
    else:
        assert response.status_code < 400 and not sent_to_sign_in(response)
    assert route.hides.encode() in response.getvalue()


def test_only_staff_get_into_the_admin(world):
    admin = [pattern for name, pattern in url_table() if name.startswith("admin:") and name != "admin:login"]
    urls = {"/" + re.sub(r"\(\?P<\w+>[^)]*\)|<[^>]+>", "1", pattern).replace("^", "").strip("$") for pattern in admin}
    for who in ("stranger", "librarian", "publisher"):
        client = Client()
        if who != "stranger":
            client.force_login(getattr(world, who))
        for url in urls - {"/admin/logout/"}:
            assert refused(client.get(url)), (who, url)
    client.force_login(world.staff)
    assert client.get("/admin/").status_code == 200
