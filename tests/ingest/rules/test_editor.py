import pytest
from django.urls import reverse

from ingest.models import Log
from ingest.rules.presets import PRESETS
from ingest.rules.url_rules import MOST_RULES
from reports.core import jobs
from tests.support.site import line
from tests.support.world import person

PDF = {"pattern": "^/pdf/(?P<item>[^?]+)", "action": "request"}
FULL = {
    **{"pattern": "^/x ", "action": "no_license", "statuses": [200, 403], "min_bytes": 5, "access_method": "TDM"},
    **{"search_type": "federated", "data_type": "Journal", "where": {"content_type": "^text/html; a=b", "host": "a"}},
}


class Page:
    """Submits the form as a browser would, with the values that it last showed."""

    def __init__(self, client, platform, user, **query):
        client.force_login(user)
        self.client, self.url = client, reverse("rules", args=[platform.pk])
        self.response = client.get(self.url, query)

    def press(self, button, **typed):
        context = self.response.context
        shown = {field.html_name: field.value() or "" for form in context["forms"] for field in form}
        self.response = self.client.post(self.url, {"version": context["version"], **shown, "do": button, **typed})
        return self

    def __getitem__(self, name):
        return self.response.context[name]

    @property
    def patterns(self):
        return [form["pattern"].value() for form in self["forms"]]


def stored(platform):
    platform.refresh_from_db()
    return platform.url_rules


@pytest.fixture
def page(client, world):
    world.platform.url_rules = [PDF, FULL]
    world.platform.save()
    return Page(client, world.platform, world.publisher)


def test_edits_change_nothing_until_they_are_saved(page, world):
    page.press("down-0").press("add").press("up-2", **{"2-pattern": "^/new"}).press("add").press("remove-2")
    assert page.patterns == ["^/x ", "^/new", ""]
    assert "not saved yet" in page.response.text
    assert stored(world.platform) == [PDF, FULL]
    assert page.press("save").response.status_code == 302
    assert stored(world.platform) == [FULL, {"pattern": "^/new", "action": "request"}]


def test_a_preset_is_added_once(page, world):
    page.press("preset", preset="dataverse").press("preset", preset="dataverse").press("save")
    assert stored(world.platform) == [PDF, FULL, *PRESETS["dataverse"].rules]


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("pattern", "(?=a)", "not an RE2 pattern"),
        ("pattern", "(?P<doi>.*)", "group doi"),
        ("statuses", "ok", "Write statuses as"),
        ("where", "pdf", "field = pattern"),
        ("where", "host = (", "not an RE2 pattern"),
    ],
)
def test_a_faulty_rule_is_named_and_nothing_is_saved(page, world, field, value, message):
    assert message in page.press("save", **{f"0-{field}": value}).response.text
    assert stored(world.platform) == [PDF, FULL]


def test_rules_that_changed_meanwhile_are_not_overwritten_unasked(page, world):
    world.platform.url_rules = [FULL]
    world.platform.save()
    assert "changed by someone else" in page.press("save").response.text
    assert stored(world.platform) == [FULL]
    page.press("save")
    assert stored(world.platform) == [PDF, FULL]


def test_the_most_rules_can_be_posted(page, world):
    rules = {f"{place}-{name}": FULL[name] for place in range(MOST_RULES) for name in ("pattern", "action")}
    rules |= {f"{place}-{name}": "" for place in range(MOST_RULES) for name in page["forms"][0].OPTIONS}
    assert page.press("save", **rules).response.status_code == 302
    assert len(stored(world.platform)) == MOST_RULES


def test_a_pasted_url(page):
    verdict = page.press("try", url="https://a.example/pdf/10.5555%2Fé<b>?x=1#top")["verdict"]
    assert (verdict.rule, verdict.action, verdict.item) == (1, "request", "10.5555/é<b>")
    assert "é<b>" not in page.response.text
    assert page.press("try", url="a.example/pdf/1", status=404)["verdict"].reason == "status"
    assert page.press("try", url="http://[/'; --")["verdict"].reason == "no_rule"


def test_a_stored_log_is_tried_and_saving_counts_it_again(site, client, world):
    site.set_up(key="own", provider="Own Press")
    site.ingest(
        *(line("/pdf/a1"), line("/pdf/a2", status=206), line("/logo.png"), line("/gone/1", status=404)),
        *(line("/new/a1"), line("/new/a2"), line("/about")),
    )
    log = Log.objects.get()
    page = Page(client, site.platform, person("own", "publisher", provider=site.platform.provider), log=log.pk)
    trial = page["on_log"]
    assert trial.catches[0][2:] == (1, 1, "/pdf/a1", "a1")
    assert (trial.lines, trial.caught, trial.unmatched, trial.assets) == (7, 1, 3, 1)
    assert [shape[:2] for shape in trial.shapes] == [("/new/*", 2), ("/about", 1)]

    assert page.press("try", log=log.pk, **{"0-pattern": "^/(?:pdf|new)/(?P<item>.+)"})["on_log"].caught == 3
    assert site.usage()["Total_Item_Requests"] == 1
    page.press("save")
    jobs.drain(site.platform)
    assert site.usage()["Total_Item_Requests"] == 3

    outsider = Page(client, world.platform, world.publisher, log=log.pk)
    assert "on_log" not in outsider.response.context
    assert log.name not in outsider.response.text
