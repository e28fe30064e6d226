import pytest
from allauth.mfa.models import Authenticator
from auditlog.models import LogEntry
from django.test import Client
from django.urls import reverse

from ingest.models.uploads import SourceToken
from reports.admin.site import site
from reports.models import Credential, Item, Job, Month, Notification, Platform, Role, Subject, Usage, User
from reports.models.tokens import UserToken
from tests.support.logs import make_finding, make_log, make_source
from tests.support.queries import assert_steady_queries


def url(model, page="changelist", *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=args)


def act(client, action, *objects):
    data = {"action": action, "_selected_action": [each.pk for each in objects]}
    return client.post(url(type(objects[0])), data, follow=True)


@pytest.fixture
def staff(world, client):
    world.staff.is_superuser = False  # Being staff is enough.
    world.staff.save()
    client.force_login(world.staff)
    return client


def add_rows(world, n):
    item = Item.objects.create(platform=world.platform, key=f"n{n}", name="Note", data_type="Article")
    world.use(f"2024-0{n}", item=item, total_item_requests=1)
    make_log(world, source=f"s{n}", days=["2025-01-01"]).tallies.create(reason="robot", lines=1)
    make_finding(world, "robot", "bot", month=f"2024-0{n}")
    Job.objects.create(kind="settle", platform=world.platform, arguments={"link": "a-secret"}, token="a-secret")


def test_every_page_opens_and_shows_no_secret(world, staff):
    add_rows(world, 1)
    world.librarian.set_password("a long password")
    world.librarian.save()
    Credential.objects.issue(world.north, api_key="a-secret", requestor_id="a-secret")
    own = UserToken.objects.issue(user=world.librarian, name="script")[0]
    sending = SourceToken.objects.issue(source=make_source(world), name="cron")[0]
    secrets = ["a-secret", "key-of-north", world.credential.api_key_digest, own.digest, sending.digest, "md5$"]

    pages = [reverse("admin:index"), "/admin/reports/"]  # Loading the URLs registers the pages.
    for model, page in site._registry.items():
        pages += [url(model), f"{url(model)}?q=a", *([url(model, "add")] if page.can_add else [])]
        pages += [url(model, "change", each.pk) for each in model.objects.order_by("-pk")[:1]]
    for page in [*pages, url(User, "change", world.librarian.pk)]:
        response = staff.get(page)
        assert response.status_code == 200, page
        assert not [secret for secret in secrets if secret in response.text], page
    assert not [secret for secret in secrets if secret in str(list(LogEntry.objects.values()))]


def test_a_filter_cannot_probe_a_secret(staff):
    for model, field in ((User, "password"), (Credential, "api_key_digest"), (UserToken, "digest"), (Job, "arguments")):
        assert staff.get(url(model), {f"{field}__startswith": "a"}).status_code == 400


@pytest.mark.parametrize("name", ["reports/item", "reports/usage", "ingest/log", "ingest/partday", "ingest/finding"])
def test_queries_do_not_grow(world, staff, name):
    add_rows(world, 1)
    assert_steady_queries(staff, f"/admin/{name}/", lambda: [add_rows(world, n) for n in (2, 3)])


def test_what_usage_rests_on_cannot_be_deleted_or_changed(world, staff):
    for kept in (world.item, world.title, world.database, world.north, world.platform, world.month, make_log(world)):
        assert staff.post(url(type(kept), "delete", kept.pk), {"post": "yes"}).status_code == 403
    assert staff.post(url(Usage, "change", Usage.objects.first().pk)).status_code == 403
    assert staff.post(url(Month, "change", world.month.pk), {"state": "open"}).status_code == 403

    staff.post(url(Item, "change", world.item.pk), {"name": "New", "authors": "A|B", "access_type": "Open", "yop": 1})
    assert Item.objects.values_list("name", "authors", "access_type", "yop").get() == ("New", ["A", "B"], "", 2024)


def test_registry_settings_are_saved_with_who_changed_them(world, staff):
    form = {"name": "Test Platform", "host_types": ["eJournal"], "global_reports": "on", "timezone": "Asia/Tokyo"}
    form |= {"abbreviation": "TP", "country": "GB", "r51_reports": ["PR", "TR_J1"]}
    assert staff.post(url(Platform, "change", world.platform.pk), form).status_code == 302
    world.platform.refresh_from_db()
    assert (world.platform.r51_reports, world.platform.timezone) == (["PR", "TR_J1"], "UTC")

    [entry, *_] = staff.get(url(Platform, "history", world.platform.pk), follow=True).context["cl"].result_list
    assert (entry.actor, set(entry.changes)) == (world.staff, {"abbreviation", "country", "r51_reports"})
    assert entry.changes["abbreviation"] == ["", "TP"]


def test_a_notification_cannot_end_before_it_starts(world, staff):
    form = {"platform": world.platform.pk, "type": "outage", "subject": "Down", "message": "For an hour."}
    form |= {"start_date": "2025-03-02", "reports": ["TR"]}
    assert "ends before it starts" in staff.post(url(Notification, "add"), form | {"end_date": "2025-03-01"}).text
    staff.post(url(Notification, "add"), form)
    assert Notification.objects.get().reports == ["TR"]


def test_deleting_is_recorded(world, staff):
    subject = Subject.objects.create(name="Alchemy")
    staff.post(url(Subject, "delete", subject.pk), {"post": "yes"})
    entry = LogEntry.objects.first()
    assert (entry.action, entry.object_repr, entry.actor) == (LogEntry.Action.DELETE, "Alchemy", world.staff)


def test_a_failed_job_shows_its_cause_and_is_retried(world, staff):
    failed = Job.objects.create(kind="settle", state="failed", error="The disk is full.")
    done = Job.objects.create(kind="settle", state="done")
    assert "The disk is full." in staff.get(url(Job)).text
    act(staff, "retry", failed, done)
    assert list(Job.objects.values_list("state", flat=True)) == ["waiting", "done"]


def test_credentials_are_revoked(world, staff):
    act(staff, "revoke", world.credential)
    assert not Credential.objects.active().exists()


def test_staff_help_people_back_in_and_cannot_lock_themselves_out(world, staff):
    Authenticator.objects.create(user=world.librarian, type="totp", data={})
    act(staff, "remove_second_factor", world.librarian)
    assert not Authenticator.objects.exists()
    [(_, link)] = act(staff, "show_password_link", world.librarian).context["links"]
    assert Client().get(link).url.endswith("-set-password/")

    staff.post(url(User, "change", world.staff.pk), {"name": "Sam"})
    assert User.objects.filter(name="Sam", is_staff=True, is_active=True).exists()
    assert staff.post(url(User, "delete", world.staff.pk), {"post": "yes"}).status_code == 403
    staff.post(url(User), {"action": "delete_selected", "_selected_action": world.staff.pk, "post": "yes"})
    staff.post(url(User, "delete", world.neighbour.pk), {"post": "yes"})
    assert list(User.objects.filter(pk__in=[world.staff.pk, world.neighbour.pk])) == [world.staff]


def test_a_role_needs_its_place(world, staff):
    response = staff.post(url(Role, "add"), {"user": world.neighbour.pk, "kind": "publisher"})
    assert response.context["errors"] and world.neighbour.roles.count() == 1


def test_the_admin_has_no_sign_in_of_its_own(world, client):
    world.staff.set_password("a long password")
    world.staff.save()
    client.post("/admin/login/", {"username": world.staff.email, "password": "a long password"})
    assert client.get("/admin/").status_code == 302


def test_a_subject_in_use_stays_and_has_one_spelling(world, staff):
    earth = Subject.objects.create(name="Earth Sciences")
    journal = world.platform.titles.create(key="rocks", name="Rock Letters", data_type="Journal", subject=earth)
    assert (
        "Rock Letters on Test Platform has the subject"
        in staff.post(url(Subject, "delete", earth.pk), {"post": "yes"}).text
    )
    staff.post(url(Subject), {"action": "delete_selected", "_selected_action": earth.pk, "post": "yes"})
    assert (
        "There is a subject Earth Sciences already" in staff.post(url(Subject, "add"), {"name": "earth  sciences"}).text
    )
    assert Subject.named(["EARTH sciences"]) == {"EARTH sciences": earth}

    twin = Subject.objects.create(name="earth sciences")
    act(staff, "merge", twin, earth)
    journal.refresh_from_db()
    assert (journal.subject, Subject.objects.filter(name__iexact="earth sciences").count()) == (earth, 1)
