"""Saying what a log's fields mean, and seeing how a log is read."""

import gzip
import io
import json
import zipfile

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from ingest.models import Finding, Log, LogWarning, Source
from ingest.months.recounting import read_again
from reports.core import jobs
from tests.support.logs import odd_json_log
from tests.support.site import BROWSER, line

MEANINGS = {"time": "at", "url": "req.target", "ip": "who", "status": "res.outcome", "user_agent": "req.headers.b"}
HEADERS = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" "%{X-Institution}i" "%{Geo}i" "%{org}C"'


def table(log_fields):
    return "[log_fields]\n" + "".join(f'{field} = "{name}"\n' for field, name in log_fields.items())


def requests(site, customer=None, **filters):
    return site.usage(customer, **filters).get("Total_Item_Requests", 0)


def test_a_platforms_fields_read_a_failed_log_again_and_stay_until_they_are_stated_anew(site):
    with pytest.raises(CommandError):
        site.set_up().run("ingest", site.write("odd.log", odd_json_log()))
    site.set_up(table({"time": "at", "url": "req.target"}))
    warnings = dict(LogWarning.objects.values_list("kind", "text"))
    assert set(warnings) == {"no_status", "no_user_agent", "no_ip"}
    assert "refusals and errors count as usage. The ignored field res.outcome looks like it" in warnings["no_status"]

    site.set_up(table(MEANINGS))
    assert (requests(site), requests(site, "north"), LogWarning.objects.count()) == (10, 10, 0)
    site.run("verify")
    read_by = Log.objects.get().job_id
    site.set_up("grace_days = 5")
    assert (site.platform.log_fields, Log.objects.get().job_id) == (MEANINGS, read_by)
    assert site.set_up("[log_fields]").platform.log_fields == {}


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        (table({"useragent": "ua"}), "Did you mean user_agent?"),
        (table({"http_x_institution": "customer_id"}), 'comes first: customer_id = "http_x_institution"'),
        ("[log_fields]\nstatus = 200", "status must be a logged field's name"),
        ('log_fields = "ua"', "it must be a table"),
    ],
)
def test_unusable_fields_are_refused_with_their_cause(site, toml, cause):
    with pytest.raises(CommandError) as refusal:
        site.set_up(toml)
    assert cause in f"{refusal.value}{site.messages}"


def test_a_header_or_cookie_gives_the_institution_and_a_sources_own_choice_comes_first(site, site_pages):
    institutions = "customer_id,name,ip_ranges,identifiers\nnorth,North,192.0.2.0/24,\nbay,Bay,,harbour.example"
    site.set_up(table({"customer_id": "http_x_institution", "country": "http_geo"}), institutions=institutions)
    tails = ['"member@harbour.example" "FR" "-"', '"jane@other.example" "-" "south"', '"-" "de" "south"']
    text = "".join(f"{line('/pdf/a1', ip=f'192.0.2.{n}')} {tail}\n" for n, tail in enumerate(tails))
    site.run("ingest", "--source", "web", "--log-format", HEADERS, site.write("web.log", text))
    assert [requests(site, name) for name in ("bay", "north", "south")] == [1, 2, 0]
    assert (requests(site, country="FR"), requests(site, country="DE")) == (1, 1)
    assert Finding.objects.get(kind="unknown_customer").name == "other.example"
    assert not LogWarning.objects.exists()

    url = f"{site_pages.url('log-fields')}?source={Source.objects.get().pk}"
    tried = site_pages.client.post(url, {"customer_id": "cookie_org", "do": "try"})
    assert tried.context["previews"][0].readings[0]["lines"][1]["fields"]["customer_id"] == "south"
    assert Source.objects.get().log_fields == {}
    site_pages.client.post(url, {"customer_id": "cookie_org", "do": "save"})
    jobs.drain(site.platform)
    assert [requests(site, name) for name in ("bay", "north", "south")] == [0, 1, 2]
    assert "cookie_org" in site_pages.get("log", Log.objects.get().pk).text

    site_pages.client.post(url, {"customer_id": "http_x_instituton", "do": "save"})
    jobs.drain(site.platform)
    assert "from http_x_instituton, but it has no field of that name" in LogWarning.objects.get().text


def test_a_preview_shows_each_file_and_stores_nothing(site):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("web.log", f"{line('/pdf/a1')}\nrubbish\n")
        members.writestr("README", "Our logs.")
    # Damaged past its start, which is all that a preview reads.
    long = gzip.compress("".join(f"{line(f'/pdf/a{n}')}\n" for n in range(40_000)).encode())[:-2000]
    paths = [
        site.set_up().write(name, content) for name, content in {"a.zip": archive.getvalue(), "b.gz": long}.items()
    ]
    stored = default_storage.listdir("")
    shown = json.loads(site.run("ingest", "--preview", "--json", "--source", "new", *paths))
    web, readme, packed = shown["files"]
    [reading] = web["readings"]
    first, second = reading["lines"]
    assert (reading["format"], reading["not_found"]) == ("combined", [])
    assert first["fields"].items() >= {"ip": "192.0.2.5", "url": "/pdf/a1", "user_agent": BROWSER}.items()
    assert (second["line"], second["problem"].partition(":")[0]) == (2, "malformed")
    assert readme["error"] and shown["warnings"] == [f"README: Left out: {readme['error']}"]
    assert packed["readings"][0]["lines"][0]["fields"]["url"] == "/pdf/a0"

    out = io.StringIO()
    with pytest.raises(CommandError, match="is no log"):
        call_command("ingest", "--preview", site.write("odd.log", odd_json_log()), stdout=out)
    assert all(f'{field} = "{name}"' in out.getvalue() for field, name in MEANINGS.items())
    assert "secret" not in out.getvalue()
    assert (Source.objects.count(), Log.objects.count(), default_storage.listdir("")) == (0, 0, stored)


def test_the_upload_page_previews_without_javascript_too(site_pages):
    page = site_pages.post("log-preview", files=SimpleUploadedFile("a.log", line("/pdf/<b>").encode()), source="new")
    assert "/pdf/&lt;b&gt;" in page.text and "192.0.2.5" in page.text
    assert not Source.objects.exists()
    assert "Choose at least one file." in site_pages.post("log-preview").text


def test_a_format_that_does_not_fit_a_counted_log_changes_nothing(site, site_pages):
    site.ingest(line("/pdf/a1"))
    log = Log.objects.get()
    assert "still counts" in site_pages.post("log-retry", log.pk, log_format="json").text
    assert Log.objects.values_list("state", "requested_format").get() == ("counted", "")

    Log.objects.update(requested_format="json")
    read_again(Log.objects.get())
    jobs.drain(site.platform)
    page = site_pages.get("log", log.pk).text
    assert "could not be read again. It still counts" in page and "none of it counts" not in page
    assert requests(site) == 1


def test_a_log_that_changes_its_source_is_read_as_that_sources(site, site_pages):
    Source.objects.create(platform=site.platform, name="app", log_fields=MEANINGS)
    site_pages.post("logs", files=SimpleUploadedFile("odd.log", odd_json_log().encode()), source="wrong")
    jobs.drain(site.platform)
    log = Log.objects.get(state="failed")
    assert "printable" in site_pages.post("log-source", log.pk, source="a\nb").text
    assert "wrong has no log left" in site_pages.post("log-source", log.pk, source="app").text
    jobs.drain(site.platform)
    assert (Log.objects.get().source.name, requests(site)) == ("app", 10)


def test_a_list_of_affiliations_names_each_however_it_is_written(site):
    institutions = "customer_id,name,identifiers\nbay,Bay,harbour.example\nhill,Hill,hill.example|Université Hill"
    site.set_up(table({"customer_id": "http_x_institution"}), institutions=institutions)
    lists = [
        *(f"member@harbour.example{between}staff@hill.example" for between in (" ", "+", ":", r"\t", r"\\;")),
        "{member@harbour.example,staff@hill.example}",
        r"[\"member@harbour.example\",\"staff@hill.example\"]",
        r"\x22harbour.example\x22, Universit\xC3\xA9 Hill",
    ]
    text = "".join(f'{line("/pdf/a1", ip=f"192.0.2.{n}")} "{each}" "-" "-"\n' for n, each in enumerate(lists))
    site.run("ingest", "--log-format", HEADERS, site.write("web.log", text))
    assert (requests(site, "bay"), requests(site, "hill")) == (8, 8)
    assert not Finding.objects.filter(kind="unknown_customer").exists()
