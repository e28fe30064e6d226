"""Names, patterns and what logs hold stay text, wherever they go."""

import csv
import io
import json
from collections import Counter
from urllib.parse import urljoin, urlsplit

import pytest
from django.urls import resolve
from lxml import html

from ingest import duck
from ingest.readers import read_log
from reports.core import mail
from reports.models import Database, Institution, Item, Platform, Provider, Title, User
from tests.security.test_accounts import browser_of
from tests.support.site import BROWSER, line

ODD = "=1+1'); --\\' $$ {{term}} %s \xa0\"><odd odd=1>"
NAME = ODD.replace("\xa0", "")
SPOILS_ROWS = "\t\r\n\x1b=2+2"


@pytest.mark.parametrize("text", [ODD, "'", "''", "\\", "\\'", "'\n'", "/*'\xa0", "$a$'\u2003$a$", "?", "$1", "\uff07"])
def test_a_literal_is_the_text_itself(tmp_path, text):
    with duck.connect(tmp_path) as db:
        assert db.execute(f"SELECT {duck.literal(text)}, {duck.literal(text)}").fetchall() == [(text, text)]


def test_odd_text_in_rules_and_events_is_counted_as_text(site):
    exactly = json.dumps(rf"^\Q{ODD}\E$")
    rules = f"""[[url_rules]]
        pattern = '^/(x+x+)+y$'
        action = "ignore"
        [[url_rules]]
        pattern = "^/it's/(?P<item>.+)"
        action = "request"
        where = {{ user_agent = {exactly}, {json.dumps(ODD)} = '^$' }}"""
    site.set_up(f"tdm_users = [{json.dumps(NAME)}]", rules=rules)
    event = {"time": "2025-01-15T10:00:00Z", "ip": "192.0.2.5", "user_agent": ODD, "user_id": NAME, ODD: ""}
    # A matcher that backtracks would never finish the first rule on the last URL.
    site.ingest(*(event | {"url": url} for url in ("/it's/a1", f"/it's/{ODD}", "/" + "x" * 5000)))
    assert site.usage("north", access_method="TDM")["Total_Item_Requests"] == 1


@pytest.mark.parametrize(
    ("log_format", "start"),
    [
        ("'); --\\ %h %t %r", "'); --\\ "),
        ("' || %h %t %r", "' || "),
        ("%u" + ";" * 1900 + "%u %h %t %r", "a" + ";" * 1900 + "b "),
    ],
    ids=["comment", "quote", "long"],
)
def test_a_log_format_is_read_as_text(tmp_path, log_format, start):
    (tmp_path / "log").write_text(f"{start}192.0.2.5 [15/Jan/2025:10:00:00 +0000] GET /pdf/a1 HTTP/1.1\n")
    [part] = read_log(tmp_path / "log", tmp_path, name="log", timezone="UTC", log_format=log_format).parts
    with duck.connect(tmp_path) as db:
        assert db.read_parquet(str(part.path)).select("ip, url").fetchall() == [("192.0.2.5", "/pdf/a1")]


def test_a_name_adds_no_header_to_a_message(db):
    Provider.objects.create(name="Press\r\nBcc: eve@example.org")  # It names the sender.
    message = mail.message("ann@example.org", "Press\r\nBcc: eve@example.org", "security", change="password").message()
    assert (message["Subject"], message["Bcc"]) == ("Press Bcc: eve@example.org", None)


def test_every_page_and_table_that_links_lead_to_keeps_names_as_text(site):
    site.set_up()
    odd = ODD.replace('"', "\\x22").replace("\\'", "'")
    site.ingest(
        line("/pdf/a1"), line("/book/b1/download"), line("/search/db1"), line("/pdf/<odd>"), line("/<odd>"),
        line("/pdf/a2", agent=f"bot {odd}"), line("/pdf/a2", ip="203.0.113.9", agent=BROWSER + odd, user="<odd>"), ODD,
        source=NAME,
    )  # fmt: skip
    site.run("publish", "2025-01", "--partial", ODD)
    staff = User.objects.create_superuser("staff@example.org")
    staff.roles.create(kind="manager", institution=site.institution("group"))
    for model in (Provider, Platform, Institution, Database, Title, Item, User):
        model.objects.update(name=ODD + SPOILS_ROWS)

    reports = [f"/api/v1/reports/{each}/?format=tsv&customer_id=north" for each in ("pr", "dr", "tr", "ir")]
    kinds = Counter()
    for url, response in _linked_from(["/places/", *reports], browser_of(staff)):
        assert response.status_code < 500, url
        kinds[kind := response.get("Content-Type", "").partition(";")[0]] += 1
        assert not set("\r\n\t<") & set(response.get("Content-Disposition", "")), url
        if kind == "text/html":
            assert b"<odd" not in response.content, url
        elif kind in ("text/csv", "text/tab-separated-values"):
            text = io.StringIO(response.getvalue().decode("utf-8-sig"))
            cells = [cell for row in csv.reader(text, delimiter="," if kind == "text/csv" else "\t") for cell in row]
            assert not [cell for cell in cells if cell.startswith("=") or set("\t\r\n\x1b") & set(cell)], url
    assert kinds["text/html"] > 60 and kinds["text/csv"] > 3 and kinds["text/tab-separated-values"] > 3


def _linked_from(starts, client):
    """One answer for each route and kind of download."""
    waiting, seen = list(starts), set()
    for url in waiting:
        response = client.get(url)
        yield url, response
        links = [response["Location"]] if response.status_code == 302 else []
        if response.get("Content-Type", "").startswith("text/html") and response.content:
            links = html.fromstring(response.content).xpath("//a/@href")
        for link in (urljoin(url, each) for each in links):
            parts = urlsplit(link)
            if not parts.scheme and not parts.path.startswith(("/admin/", "/static/")):
                key = resolve(parts.path).view_name, "format=tsv" in parts.query, "download" in parts.query
                if key not in seen:
                    seen.add(key)
                    waiting.append(link)
