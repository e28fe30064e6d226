"""What the presets make of whole lines, with their methods, statuses and headers."""

import json
import re

import pytest

from ingest.rules.presets import PRESETS
from ingest.rules.presets.parts import APACHE_FORMAT, NGINX_FORMAT
from tests.ingest.counting.scenes import items, requests
from tests.ingest.setup.test_manual import DOCS
from tests.support.site import BROWSER, line

UUID = "0b1c2d3e-0000-4000-8000-123456789abc"
CATALOG = f"id,name,data_type,title_id,aliases\n17,A,Article,j1,10.5555/a|1811/12|{UUID}\n9,Preprint,Article,,"
SITE = "https://example.org/index.php/j"
GALLEY, FILE = "/index.php/j/article/view/17/4", "/index.php/j/article/download/17/4"
DENIED, SEARCHED, FEDERATED = {"No_License": 1}, {"Searches_Platform": 1}, {"Searches_Federated": 1}


def hit(url, at="00:00", status=200, *, method="GET", referrer="-", kind="text/html", to="-"):
    return (
        f'[15/Jan/2025:10:{at} +0000] "{method} {url} HTTP/1.1" {status} 5120 "{referrer}" "{BROWSER}" "{kind}" "{to}"'
    )


def late(url, **fields):
    return hit(url, "05:00", **fields)


SCENES = {
    "ojs": {
        "lens": (
            [
                hit(f"{FILE}/90", kind="text/xml"),
                late(f"{FILE}/91", kind="image/png"),
                late(f"{FILE}/92", kind="video/mp4"),
            ],
            requests(1),
        ),
        "html": (
            [hit(f"{FILE}/90?inline=1"), late(f"{FILE}/91", kind="-", referrer=f"{SITE}/article/download/17/4/90")],
            requests(1),
        ),
        "a_galley_that_is_a_film": ([hit(FILE, kind="video/mp4")], requests(1)),
        "an_older_film": ([hit("/j/article/download/17/version/3/4", kind="video/mp4")], requests(1)),
        "two_galleys": ([hit(f"{FILE}/90"), hit("/j/article/download/17/5/95")], requests(2, 1)),
        "paywall": ([hit(GALLEY, status=302, to=f"{SITE}/login?source=%2Fj%2Farticle%2Fview%2F17%2F4")], DENIED),
        "no_subscription": ([hit(FILE, status=302, to=f"{SITE}/about/subscriptions")], DENIED),
        "remote": ([hit(GALLEY, status=302, to="https://files.example/17.pdf")], requests(1)),
        "no_viewer": ([hit(GALLEY, status=302, to=f"{SITE}/article/download/17/4"), hit(FILE)], requests(1)),
        "closed_site": ([hit("/j/article/view/17/version/3", status=302, to=f"{SITE}/login")], {}),
        "no_remote_galley": (
            [
                hit(GALLEY, status=302, to=to)
                for to in (SITE, "https://example.org/", f"{SITE}/about", "https://id.example/oauth2/authorize?a=1")
            ],
            {},
        ),
        "ojs_2": ([hit("/index.php/j/article/viewFile/17/4")], requests(1)),
        "no_location": ([hit(GALLEY, status=302)], {}),
        "posted_search": ([hit("/j/search/search", method="POST"), hit("/j/search/search")], SEARCHED),
    },
    "dataverse": {
        "signed": (
            [hit("/api/v1/access/datafile/17", method="POST"), hit("/api/v1/access/datafile/17?until=1&token=a")],
            requests(1),
        ),
        "signed_twice": (
            [hit(f"/api/access/datafile/17?until=1&token={each}", status=303) for each in "ab"],
            requests(1),
        ),
        "signed_twice_by_doi": (
            [hit(f"/api/access/datafile/:persistentId?persistentId=doi:10.5555/a&token={each}") for each in "ab"],
            requests(1),
        ),
        "first_visit": ([hit("/dataset.xhtml;jsessionid=a?persistentId=doi:10.5555/a")], items(1, 0, 1, 0)),
        "api_with_a_slash": ([hit("/api/v1/search/?q=tides")], FEDERATED),
        "upload": ([hit("/api/datasets/:persistentId/add?persistentId=doi:10.5555/a", method="POST")], {}),
        "api": ([hit("/api/search?q=tides"), hit("/api/search?q=tides&start=10")], FEDERATED),
        "api_without_first_page": (
            [hit("/api/search?q=tides"), hit("/api/search?start=10&q=tide"), late("/api/search?q=tide&start=20")],
            {"Searches_Federated": 2},
        ),
    },
    "dspace": {
        "web_page": (
            [
                hit("/bitstream/1811/12/1/a.html"),
                hit("/bitstream/1811/12/2/b.png", referrer="/bitstream/1811/12/1/a.html"),
            ],
            requests(1),
        ),
        "signed_twice": (
            [hit(f"/server/api/core/bitstreams/{UUID}/content?authentication-token={each}") for each in "ab"],
            requests(1),
        ),
        "own_search": ([hit("/server/api/discover/search/objects?page=0&query=a", referrer=SITE)], SEARCHED),
        "api": ([hit("/server/api/discover/search/objects?page=0&query=a")], FEDERATED),
    },
    "eprints": {
        "web_page": ([hit("/17/1/index.html"), hit("/17/1/film.mp4", referrer=f"{SITE}/17/1/index.html")], requests(1)),
        "film": ([hit("/17/1/film.mp4", referrer=f"{SITE}/17/")], requests(1)),
    },
    "janeway": {
        "preprint": ([hit("/repository/view/9/"), hit("/repository/object/9/download/12/")], items(2, 1, 1, 1)),
        "no_article": ([hit("/repository/object/17/download/12/")], {}),
    },
    "doi": {
        "paywall": ([hit("/doi/pdf/10.5555/a", status=302, to="https://example.org/doi/abs/10.5555/a")], DENIED),
        "cookie_check": ([hit("/doi/pdf/10.5555/a", status=302, to="/doi/pdf/10.5555/a?cookieSet=1")], {}),
    },
}


@pytest.mark.parametrize(
    ("preset", "log_format"),
    [*((name, APACHE_FORMAT) for name in SCENES), ("ojs", NGINX_FORMAT)],
    ids=[*SCENES, "nginx"],
)
def test_a_log_in_the_advised_format(site, preset, log_format):
    scenes = SCENES[preset]
    ips = {name: f"192.0.2.{number}" for number, name in enumerate(scenes, 1)}
    institutions = "\n".join(["customer_id,name,ip_ranges", *(f"{name},{name},{ip}" for name, ip in ips.items())])
    site.set_up(f'url_preset = "{preset}"', rules="", items=CATALOG, institutions=institutions)
    log = "".join(f"{ips[name]} - - {each}\n" for name, (hits, _) in scenes.items() for each in hits)
    summary = json.loads(site.run("ingest", "--json", "--log-format", log_format, site.write("access.log", log)))
    assert {name: site.usage(name) for name in scenes} == {name: figures for name, (_, figures) in scenes.items()}
    assert summary["warnings"] == []


def test_figures_that_a_log_cannot_tell_from_the_full_text_get_a_warning(site):
    site.set_up('url_preset = "ojs"', rules="", items=CATALOG)
    assert all(sentence in site.messages for sentence in (*PRESETS["ojs"].limits, APACHE_FORMAT, NGINX_FORMAT))
    site.ingest(
        line(f"{FILE}/90?inline=1"), line(f"{FILE}/90", "15/Jan/2025:10:05:00"), line(f"{FILE}/91", ip="192.0.2.6")
    )
    assert site.warnings == []
    site.ingest(*(line(f"{FILE}/{file}", "16/Jan/2025:10:00:00", "198.51.100.1") for file in (90, 91, 92)))
    assert site.usage("south") == requests(1)
    assert "log the content type" in " ".join(site.warnings)


def test_a_preprint_that_is_loaded_later_gets_its_usage(site):
    site.set_up('url_preset = "janeway"', rules="")
    assert site.ingest(line("/repository/object/9/download/12/"))["dropped"] == {"unknown_item": 1}
    site.load(items="id,name,data_type\n9,Preprint,Article")
    assert site.usage() == requests(1)


def test_the_manual_says_what_each_preset_says():
    manual = re.sub(r"\s+", " ", (DOCS / "presets.md").read_text(encoding="utf-8").replace("`", ""))
    said = [*(limit for preset in PRESETS.values() for limit in preset.limits), APACHE_FORMAT, NGINX_FORMAT]
    assert [sentence for sentence in said if sentence not in manual] == []
