import datetime as dt

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ingest.models.setup import SetupUpload
from ingest.setup import uploads
from reports.core.jobs import run_job
from reports.models import Job, Platform, Provider
from tests.support.queries import assert_steady_queries

NEW = {
    "id": "new", "name": "New Platform", "host_types": ["eJournal"], "timezone": "Europe/Paris",
    "access_type": "Open", "unknown_items": "hold",
}  # fmt: skip
OPEN_A1 = "id,name,data_type,access_type\na1,Deltas,Article,Open"


@pytest.fixture
def page(client, world):
    """The publisher's browser, with a worker that finishes each job before the next page."""
    client.force_login(world.publisher)

    def visit(name, *args, data=None):
        url = name if name.startswith("/") else reverse(name, args=[world.platform.pk, *args])
        response = client.get(url) if data is None else client.post(url, data)
        for pk in Job.objects.filter(state="waiting", kind__contains="setup").values_list("pk", flat=True):
            run_job(pk)
        response = client.get(response.url, follow=True) if response.status_code == 302 else response
        assert response.status_code == 200
        return response.content.decode()

    return visit


def files(**texts):
    return {"files": [SimpleUploadedFile(name.replace("_", "."), text.encode()) for name, text in texts.items()]}


def newest():
    return SetupUpload.objects.first()


def test_staff_make_the_first_provider_and_a_publisher_cannot(page, client, world):
    assert "Select a valid choice" in page("/setup/", data=NEW | {"provider": "Rival Press"})
    assert "This id is taken" in page("/setup/", data=NEW | {"provider": "Test Press", "id": "RIVAL"})
    client.force_login(world.staff)
    assert "From here to a first report" in page("/setup/", data=NEW | {"provider": "New Press"})
    assert Platform.objects.values_list("provider__name", "timezone").get(key="new") == ("New Press", "Europe/Paris")


def test_files_are_previewed_then_loaded_from_the_chosen_day(page, world):
    preview = page("setup-files", data=files(items_csv=OPEN_A1))
    assert "access_type (1)" in preview and f"hold from {world.platform.today()}" in preview
    stored = newest().files.get().file
    assert "hold from 2025-01-15" in page("setup-upload", newest().pk, data={"effective": "2025-01-15"})
    assert not world.item.access_changes.exists()
    assert "The files are loaded" in page("setup-upload", newest().pk, data={"load": "", "effective": "2025-01-15"})
    assert world.item.access_changes.last().date == dt.date(2025, 1, 15)
    assert not default_storage.exists(stored)


def test_a_refusal_can_be_mended_with_a_kind_and_a_date_order(page):
    table = "id,name,data_type,publication_date\nx,<b>X</b>,Article,01/02/2024"
    assert "(a.txt, b.txt) does not tell" in page("setup-files", data=files(a_txt="A note", b_txt="Another"))
    assert "does not tell what it holds" in page("setup-files", data=files(export_csv=table))
    refused = page("setup-upload", newest().pk, data={"kind": "items"})
    assert "row 2, column publication_date" in refused and 'name="date_order"' in refused
    choices = {"kind": "items", "date_order": "dmy"}
    page("setup-upload", newest().pk, data=choices)
    page("setup-upload", newest().pk, data=choices | {"load": ""})
    assert "&lt;b&gt;X" in page("setup-items")


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('id = "test"\nprovider = "Rival Press"', "names the provider"),
        ('id = "new"\nname = "N"\nprovider = "Rival Press"', "names the provider"),
        ('id = "rival"\nname = "Taken"', "belongs to another provider"),
        ('id = "Rival"\nname = "Taken"\nprovider = "Test Press"', "belongs to another provider"),
    ],
)
def test_another_providers_file_is_refused(page, world, toml, cause):
    before = list(Platform.objects.values()), list(Provider.objects.values())
    assert cause in page("/setup/files/", data=files(platform_toml=toml) | {"provider": world.provider.pk})
    assert cause in page(f"/setup/files/{newest().pk}/", data={"load": ""})
    assert "cannot be loaded" in page("setup-files", data=files(platform_toml=toml))
    assert "cannot be loaded" in page("setup-upload", newest().pk, data={"load": ""})
    assert (list(Platform.objects.values()), list(Provider.objects.values())) == before


def test_a_platform_from_files(page, world):
    sent = files(platform_toml='id = "new"\nname = "New"', items_csv=OPEN_A1) | {"provider": world.provider.pk}
    page("/setup/files/", data=sent)
    assert "Go on with the guide" in page(f"/setup/files/{newest().pk}/", data={"load": ""})
    assert world.provider.platforms.get(key="new").items.count() == 1


def test_a_load_whose_job_runs_twice_loads_once(page, world):
    page("setup-files", data=files(items_csv=OPEN_A1))
    page("setup-upload", newest().pk, data={"load": ""})
    world.platform.items.update(name="Changed since")
    Job.objects.filter(kind="load_setup").update(state="waiting")
    page("setup-upload", newest().pk)
    assert (Job.objects.get(kind="load_setup").state, world.platform.items.get().name) == ("done", "Changed since")


def test_files_that_nobody_loads_are_deleted(page):
    page("setup-files", data=files(items_csv=OPEN_A1))
    stored = newest().files.get().file
    uploads.sweep()
    assert default_storage.exists(stored)
    SetupUpload.objects.update(created_at=newest().created_at - uploads.KEPT_FOR)
    uploads.sweep()
    assert not default_storage.exists(stored) and not newest()


def test_settings_and_a_preset(page, world):
    stated = NEW | {"grace_days": 5, "trusted_proxies": "10.0.0.0/8\r\n2001:db8::1", "tdm_ips": "campus"}
    assert "is no address range" in page("setup-platform", data=stated)
    page("setup-platform", data=stated | {"tdm_ips": ""})
    guide = page("setup-preset", data={"preset": "ojs"})
    assert "are added" in guide and reverse("rules", args=[world.platform.pk]) in guide
    platform = Platform.objects.get(key="test")
    assert (platform.trusted_proxies, platform.grace_days) == (["10.0.0.0/8", "2001:db8::1"], 5)
    assert [change.access_type for change in platform.access_changes.all()] == ["Controlled", "Open"]
    assert platform.url_rules


def test_an_institution_from_a_finding_and_its_dated_changes(page, world):
    form = page(reverse("institution-new", args=[world.platform.pk]) + "?range=192.0.2.0/24&customer_id=east")
    assert "192.0.2.0/24</textarea>" in form and 'value="east"' in form
    east = {"customer_id": "east", "name": "East", "ip_ranges": "192.0.2.0/24", "member_of": "group"}
    assert "Another institution has" in page("institution-new", data=east | {"customer_id": "north"})
    assert "No institution has" in page("institution-new", data=east | {"member_of": "nobody"})
    assert "is no e-mail address" in page("institution-new", data=east | {"contacts": "nobody"})
    page("institution-new", data=east)
    assert "East" in page(reverse("institutions", args=[world.platform.pk]) + "?q=192.0.2.77")
    made = world.provider.institutions.get(customer_id="east")
    changed = {"customer_id": "other", "name": "East", "ip_ranges": "203.0.113.0/24", "effective": "2025-06-01"}
    assert page("institution-edit", made.pk, data=changed).count("1 Jun 2025") == 3
    assert made in world.group.members(dt.date(2025, 5, 31)) and made not in world.group.members()
    assert [each.text for each in made.ranges.on(dt.date(2025, 6, 1))] == ["203.0.113.0/24"]


def test_a_file_that_is_no_set_up_file_can_be_left_out(page, world):
    assert "Leave out these files" in page("setup-files", data=files(items_csv=OPEN_A1, access_log="192.0.2.1 - -"))
    both = list(newest().files.order_by("pk").values_list("pk", flat=True))
    assert "Keep at least one file" in page("setup-upload", newest().pk, data={"leave_out": both})
    assert "Nothing is loaded yet" in page("setup-upload", newest().pk, data={"leave_out": both[1], "load": ""})
    assert (newest().names, newest().files.get().name) == ("items.csv", "items.csv")


def test_an_empty_file_among_several_is_named(page):
    assert "titles.csv is empty." in page("setup-files", data=files(items_csv=OPEN_A1, titles_csv=""))


def test_credentials(page, world):
    active = world.north.credentials.active()
    assert "key-of-north" not in page("credential-replace", world.credential.pk, data={})
    page("credential-replace", world.credential.pk, data={})
    page("credential-revoke", active.get().pk, data={})
    assert "theirs" in page("credential-issue", world.north.pk, data={"requestor_id": "theirs"})
    assert list(active.values_list("api_key", "requestor_id")) == [("", "theirs")]


@pytest.mark.parametrize("name", ["institutions", "institution", "setup-catalog", "setup-items", "setup-guide"])
def test_queries_do_not_grow_with_rows(client, world, site, name):
    def rows(head, row):
        return "\n".join([head, *(row.format(n) for n in range(5))])

    client.force_login(world.publisher)
    url = reverse(name, args=[world.platform.pk, *([world.group.pk] if name == "institution" else [])])
    tables = {
        "titles": rows("id,name,data_type", "t{0},T,Journal"),
        "items": rows("id,name,data_type,title_id", "i{0},I,Article,t{0}"),
        "access_changes": rows("item_id,date,access_type", "i{0},2025-01-01,Open"),
        "institutions": rows("customer_id,name,ip_ranges,member_of", "c{0},C,192.0.2.{0},group"),
    }
    assert_steady_queries(client, url, lambda: site.load(**tables))
