import pytest

from ingest.rules.presets import preset_rules
from ingest.rules.rule_doubts import rule_doubts
from tests.support.site import line

SOUND = {"pattern": "^/pdf/(?P<item>[^?]+)", "action": "request"}


@pytest.mark.parametrize(
    ("pattern", "doubt"),
    [
        (r"^/epub/(\d+)", "names no item or title"),
        ("^/epub/(?P<item>[^?]+) ", "ends with a space"),
        ("^https://press.example/epub/(?P<item>.+)", "only the path and query"),
        (SOUND["pattern"], "the pattern of an earlier rule"),
    ],
)
def test_a_rule_that_cannot_count_gets_a_warning(pattern, doubt):
    [found] = rule_doubts([SOUND, SOUND | {"pattern": pattern}])
    assert found.startswith("URL rule 2 ") and doubt in found


def test_a_preset_may_leave_it_to_the_log_to_name_the_item():
    assert list(rule_doubts(preset_rules("dataverse"))) == []


def test_the_command_and_the_page_show_it(site, site_pages):
    site.set_up(rules="[[url_rules]]\npattern = '^/pdf/'\naction = 'request'")
    assert "Warning: URL rule 1 names no item or title" in site.messages
    assert "URL rule 1 names no item or title" in site_pages.get("rules").text


def test_try_beside_an_unmatched_shape_tries_a_logged_url(site, site_pages):
    site.ingest(line("/epub/17?v=2"), line("/epub/18", status=404))
    assert "?shape=%2Fepub%2F%2A" in site_pages.get("findings-urls").text
    tried = site_pages.client.get(site_pages.url("rules"), {"shape": "/epub/*"}, follow=True)
    assert tried.context["verdict"].url == "/epub/17?v=2"
    assert "No unmatched URL" in site_pages.client.get(site_pages.url("rules"), {"shape": "/x"}, follow=True).text
