"""Warnings that a count raises, and what they do to a month."""

import json

from ingest.models import Log, LogWarning
from reports.core import jobs
from tests.support.site import BROWSER, line

RULE = """[[url_rules]]
pattern = '^/v2/(?P<item>.+)'
action = "request"
"""


def at(day, number, step=60):
    minute, second = divmod(number * step, 60)
    return f"{day:02}/Jan/2025:{10 + minute // 60}:{minute % 60:02}:{second:02}"


def readers(day=15, count=30, url="/pdf/a1", step=60, tail="", **fields):
    """A line for each reader. `{}` in a field is the reader's number."""
    fields = {"ip": "192.0.2.{}", **fields}
    return [
        line(url, at(day, number, step), **{name: text.format(number + 1) for name, text in fields.items()})
        + tail.format(number + 1)
        for number in range(count)
    ]


def ingest(site, *flags, **logs):
    paths = [site.write(name, "\n".join(lines)) for name, lines in logs.items()]
    return json.loads(site.run("ingest", "--json", *flags, *paths))["warnings"]


def kinds():
    return list(LogWarning.objects.order_by("log__name").values_list("log__name", "kind"))


def test_readers_who_cannot_be_told_apart_give_a_warning_and_ordinary_logs_none(site):
    site.set_up('trusted_proxies = ["10.9.0.0/16"]')
    browsers = BROWSER + " Build/{}"
    sentences = ingest(
        site,
        doubled=[each for each in readers(1) for _ in range(3)],
        one_address=readers(2, ip="203.0.113.9", agent=browsers),
        one_user=readers(3, user="gateway"),
        private=readers(4, count=15, ip="172.20.0.1") + readers(5, count=15, ip="172.20.0.2"),
        trusted=readers(6, count=4, ip="10.9.0.{}"),
        untrusted=readers(7, ip="203.0.113.{}", tail=' "192.0.2.{}"'),
        ordinary=readers(8) + readers(8, url="/style.css", count=200) + readers(8, count=5),
        forwarded=readers(9, ip="10.9.0.1", tail=' "192.0.2.{}"'),
        restored=readers(10, tail=' "192.0.2.{}, 203.0.113.9"'),
        tester=readers(11, count=12, step=5, ip="10.1.1.1", user="me"),
        keen_reader=readers(12, count=100, ip="192.0.2.7"),
        intranet=readers(13, ip="10.1.2.{}"),
        robots=readers(14, ip="10.9.0.1", agent="Googlebot/2.{}"),
    )
    assert kinds() == [
        ("doubled", "double_clicks"),
        ("one_address", "one_address"),
        ("one_user", "one_identity"),
        ("private", "private_address"),
        ("trusted", "trusted_proxy_as_reader"),
        ("untrusted", "untrusted_proxy"),
    ]
    assert len(sentences) == 6 and all(sentence in site.messages for sentence in sentences)
    assert "gateway" not in "".join(sentences)

    site.set_up('trusted_proxies = ["10.9.0.0/16", "203.0.113.0/24"]')
    assert dict(kinds()).get("untrusted") is None
    assert dict(kinds())["one_address"] == "trusted_proxy_as_reader"


def test_a_few_proxies_or_servers_are_found_too_and_a_further_ip_address_is_no_proxy(site):
    browsers = BROWSER + " Build/{}"
    ingest(
        site.set_up(),
        cloudflare=readers(10, ip="162.158.{}.9") + readers(10, ip="2400:cb00::{}"),
        loopback=readers(1, ip="127.0.0.1"),
        two_proxies=readers(2, ip="203.0.113.8", agent=browsers) + readers(3, ip="203.0.113.9", agent=browsers),
        two_servers=readers(4, user="web01") + readers(5, user="web02"),
        two_campuses=readers(6, ip="192.0.2.7", agent=browsers) + readers(7, ip="198.51.100.7", agent=browsers),
        balancer=readers(8, user="203.0.113.9 - -"),
        upstream=readers(9, tail=' "10.0.{}.7:8080"'),
    )
    assert kinds() == [
        ("cloudflare", "cloudflare_address"),
        ("loopback", "private_address"),
        ("two_proxies", "few_addresses"),
        ("two_servers", "one_identity"),
    ]


def test_a_word_for_nobody_makes_no_one_reader_of_many(site):
    words = ("null", "(null)", "None", "undefined", "unknown", "AnonymousUser")
    site.set_up().ingest(*(each for day, word in enumerate(words, 1) for each in readers(day, 3, step=1, user=word)))
    assert site.usage("north")["Unique_Item_Requests"] == 3 * len(words)


def test_small_logs_are_judged_together(site):
    behind_a_proxy, ordinary = readers(1, count=20, ip="10.0.0.1"), readers(2, count=20)
    logs = {f"hour{n}": (behind_a_proxy + ordinary)[n * 4 : n * 4 + 4] for n in range(10)}
    [warning] = ingest(site.set_up(), **logs)
    assert warning.startswith("hour0: With the other small logs of its source and day: 100% of the readers' lines")
    site.set_up(institutions="customer_id,name,ip_ranges\nnorth,North University,10.0.0.1")
    assert kinds() == []


def test_a_fall_in_the_share_with_a_rule_holds_the_month_until_a_rule_mends_it(site, site_pages):
    def day(number, url):
        return readers(number, url=url) + readers(number, count=150, url="/news")

    rest = [each for number in range(4, 32) for each in readers(number, count=6)]
    [warning] = ingest(site, a=day(1, "/pdf/a1"), b=day(2, "/pdf/a1"), c=day(3, "/v2/a1"), d=rest)
    assert warning.startswith("c: A URL rule matches 0.0% of its lines, against 16.7%")
    assert site.platform.months.get().state == "open"
    sentence = "0.0% of its lines, against 16.7%"
    log = Log.objects.get(name="c")
    for page in (site_pages.get("overview"), site_pages.get("log", log.pk), site_pages.get("month", "2025-01")):
        assert sentence in page.text
    assert "1 warning" in site_pages.get("logs").text

    site.set_up(RULE)
    assert (kinds(), site.platform.months.get().state) == ([], "published")

    [warning] = ingest(site, late=readers(20, ip="10.0.0.1", url="/pdf/a2"))
    assert "Restated" in site.messages and site.usage()["Total_Item_Requests"] == 90 + 28 * 6 + 30


def month_behind_a_proxy(ip):
    return [line("/pdf/a1", at(day, 0), ip) for day in range(1, 32)]


def test_publishing_by_hand_names_the_warnings_and_accepts_them(site):
    [warning] = ingest(site.set_up(), "--source", "web", january=month_behind_a_proxy("10.0.0.1"))
    assert f"2025-01 stays open. A log has a warning. {warning}" in site.messages
    site.publish()
    assert f"Accepted a warning. {warning}" in site.messages
    site.run("recount", "2025-01")
    assert LogWarning.objects.get().accepted_at
    site.publish()
    assert "warning" not in site.messages


def test_a_warning_is_accepted_on_its_page_for_the_log_or_its_source(site, site_pages):
    ingest(site, a=month_behind_a_proxy("10.0.0.1"), b=month_behind_a_proxy("10.0.0.2"))
    first, second = LogWarning.objects.order_by("log")
    assert "Accepted on" in site_pages.post("warning-accept", first.pk).text
    jobs.drain(site.platform)
    assert site.platform.months.get().state == "open"
    site_pages.post("warning-accept", second.pk, whole_source="1")
    jobs.drain(site.platform)
    assert site.platform.months.get().state == "published"

    assert ingest(site, c=month_behind_a_proxy("10.0.0.3"))
    assert "has a warning" not in site_pages.get("overview").text
    site_pages.post("source-warnings", first.log.source_id)
    ingest(site, d=month_behind_a_proxy("10.0.0.4"))
    assert "d has a warning" in site_pages.get("overview").text
    site_pages.post("log-withdraw", Log.objects.get(name="d").pk)
    assert "has a warning" not in site_pages.get("overview").text
