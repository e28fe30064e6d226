"""Harvesters that were set up for an earlier service, or before a second platform came."""

import pytest

from reports.core.errors import UserError
from reports.core.web import hosts
from reports.models import Credential, Platform
from reports.sushi.old_paths import prefix_of
from tests.reports.sushi.conftest import outcome


def platform_of(response):
    return response.body["Report_Items"][0]["Platform"]


@pytest.mark.parametrize(
    ("text", "prefix"),
    [
        ("https://sushi.old.example/counter/r5/", "/counter/r5"),
        ("https://sushi.old.example", "/"),
        ("sushi.old.example/counter5.1", "/counter5.1"),
        ("https://old.example/c/r51/reports/TR_J1?customer_id=7", "/c"),
        ("c5//sushi/r51", "/c5/sushi"),
        ("/api/v1/sushi", "/api/v1/sushi"),
    ],
)
def test_a_base_url_gives_its_path(text, prefix):
    assert prefix_of(text) == prefix


@pytest.mark.parametrize("text", ["/admin", "/counter?x=1", "/a|b"])
def test_a_path_that_cannot_serve_is_refused(text):
    with pytest.raises(UserError):
        prefix_of(text)


def test_old_paths_answer_like_the_api(world, ask, client):
    assert client.get("/counter/r51/status").status_code == 404
    Platform.objects.filter(key="test").update(old_paths=["/counter", "/", "/reports", "/api/v1/sushi"])
    for path in ("/counter/r51/reports/tr_j1", "//counter//reports/TR_J1/", "/reports/tr", "/api/v1/sushi/reports/tr"):
        assert platform_of(ask(path)) == "Test Platform"
    assert platform_of(ask("/Counter/r51/reports/tr_j1")) == "Test Platform"
    assert "Test Platform" in ask("/reports/status").body[0]["Description"]
    assert outcome(ask("/counter/r51/reports/tr", api_key="wrong")) == (401, 2020)
    assert outcome(ask("/counter/reports/jr1")) == (404, 3000)
    assert client.get("/counters/r51/status").status_code == 404


def test_an_old_path_tells_which_provider_and_platform_is_meant(world, ask):
    Credential.objects.issue(world.rival_institution, api_key="key-of-north")
    world.provider.platforms.create(key="books", name="Books", is_default=True)
    Platform.objects.filter(key="test").update(old_paths=["/counter"])
    assert outcome(ask()) == (400, 1030)
    assert platform_of(ask("/counter/r51/reports/tr_j1")) == "Test Platform"
    assert outcome(ask("/counter/r51/reports/tr_j1", platform="books")) == (200, 3031)


def test_an_old_host_name_tells_which_provider_is_meant(world, ask):
    Credential.objects.issue(world.rival_institution, api_key="key-of-north")
    hosts.claim(world.provider, "sushi.old.example", None)
    Platform.objects.update(old_paths=["/"])
    assert outcome(ask("/r51/reports/tr")) == (400, 1030)
    for path in ("/r51/reports/tr", "/sushi/r51/reports/tr"):
        assert platform_of(ask(path, headers={"Host": "sushi.old.example"})) == "Test Platform"


def test_the_old_platform_value_is_no_exception(world, ask):
    world.provider.platforms.create(key="books", name="Books", is_default=True)
    Platform.objects.filter(key="test").update(old_names=["TP Online"])
    response = ask(platform="tp online")
    assert (outcome(response), platform_of(response)) == ((200,), "Test Platform")


def test_a_second_platform_breaks_no_call(world, ask, site):
    for key in ("books", "atlas"):
        site.run("load", site.write("platform.toml", f'id = "{key}"\nname = "A {key}"\nprovider = "Test Press"\n'))
        response = ask()
        assert (outcome(response), platform_of(response)) == ((200,), "Test Platform")
    assert outcome(ask(platform="other")) == (200, 3060)
    assert outcome(ask(platform="books")) == (200, 3031)
