import pytest

from ingest.rules.presets import PRESETS, preset_rules
from ingest.rules.presets.copies import earlier_rules, outdated_presets, presets_in, with_preset
from reports.core import jobs
from reports.models import Platform
from tests.ingest.setup.helpers import load_file
from tests.support.site import line

FIRST, INSIDE, LAST = ({"pattern": f"^/{name}/(?P<item>.+)", "action": "request"} for name in "abc")


@pytest.mark.parametrize("name", earlier_rules())
def test_corrected_rules_take_the_place_of_the_earlier_ones(name):
    earlier = earlier_rules()[name]
    rules = [FIRST, *earlier[:3], INSIDE, *earlier[3:], LAST]
    assert outdated_presets(rules) == presets_in(rules) == [name]
    corrected = with_preset(rules, name)
    assert [each for each in corrected if each != INSIDE] == [FIRST, *preset_rules(name), LAST]
    assert all(each["action"] == "ignore" or "where" in each for each in corrected[1 : corrected.index(INSIDE)])
    assert (with_preset(corrected, name), outdated_presets(corrected), presets_in(corrected)) == (corrected, [], [name])
    assert with_preset([earlier[-1], LAST], name) == [LAST, *preset_rules(name)]


@pytest.mark.parametrize(("name", "place"), [("doi", 4), ("ojs", 2)])
def test_an_edited_rule_stays_in_force(name, place):
    rules = list(earlier_rules()[name])
    edited = rules[place] = rules[place] | {"action": "request"}
    corrected = with_preset(rules, name)
    if name == "doi":  # The preset still has the rule.
        assert corrected == [edited if each["pattern"] == edited["pattern"] else each for each in preset_rules(name)]
    else:
        assert corrected.index(edited) < [each["action"] for each in corrected].index("investigation")
    assert with_preset(corrected, name) == corrected


def test_a_file_that_only_names_a_preset_adds_it(site):
    own = site.set_up('timezone = "Europe/Paris"').platform.url_rules
    for _ in range(2):
        load_file(site, "platform.toml", 'id = "test"\nurl_preset = "EPrints"')
        assert (site.platform.url_rules, site.platform.timezone) == ([*own, *preset_rules("eprints")], "Europe/Paris")
    assert "Warning" not in site.messages


def test_a_platform_with_earlier_rules_is_told_and_takes_the_new_ones(site, site_pages):
    Platform.objects.update(url_rules=[FIRST, *earlier_rules()["eprints"]])
    site.ingest(line("/cgi/search?q=a"), line("/cgi/search?_action_search=1&exp=a&search_offset=20"))
    assert site.usage() == {"Searches_Platform": 2}
    site.set_up(rules="")
    assert 'was corrected. To take its rules, add url_preset = "eprints"' in site.messages
    assert "The preset for EPrints was corrected" in site_pages.get("overview").text
    assert "Take the corrected rules" in site_pages.get("rules").text

    for _ in range(2):
        page = site_pages.post("setup-preset", preset="eprints", back="rules").text
        assert "Take the corrected rules" not in page and PRESETS["eprints"].limits[0] in page
        assert site.platform.url_rules == [FIRST, *preset_rules("eprints")]
    jobs.drain(site.platform)
    assert site.usage() == {"Searches_Platform": 1}
    assert "was corrected" not in site_pages.get("overview").text
