import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from lxml import html

from reports.core.web import sent_once
from reports.models.holdings import Holding
from reports.models.portal import SavedReport
from reports.models.submissions import Submission
from reports.models.tokens import UserToken
from tests.support.pages import usage_url


@pytest.fixture
def form_of(world):
    """Opens a page, and gives a function that sends its form as a browser would."""
    client = Client(enforce_csrf_checks=True)
    client.force_login(world.librarian)

    def opened(url):
        token = html.fromstring(client.get(url).text).xpath("//input[@name='csrfmiddlewaretoken']/@value")[0]
        return lambda **fields: client.post(url, {"csrfmiddlewaretoken": token, **fields}, follow=True)

    return opened


def test_a_reload_makes_no_second_token(form_of):
    url, fields = reverse("api-tokens"), {"name": "Script", "scope": "read"}
    send = form_of(url)
    assert "Your new token" in send(**fields).text
    assert "Your new token" in form_of(url)(**fields).text  # A page that is opened anew is meant.
    again = send(**fields).text
    assert "had already been sent" in again and "Your new token" not in again
    assert UserToken.objects.count() == 2


def test_a_second_click_leads_where_the_first_did(world, form_of):
    send = form_of(usage_url(world, "save-report", "tr_j1"))
    fields = {"name": "Journals", "span": "month", "format": "tsv"}
    first = send(**fields)
    SavedReport.objects.update(name="Renamed")
    assert send(**fields).redirect_chain == first.redirect_chain != []
    assert SavedReport.objects.count() == 1


def test_on_off_and_on_again_is_no_repeat(world, form_of):
    send = form_of(usage_url(world, "fiscal-year"))
    for month in (7, 8, 7):
        send(first_month=month)
        world.north.refresh_from_db()
        assert world.north.fiscal_first_month == month


def test_a_form_that_changed_nothing_or_has_another_file_is_carried_out(world, form_of):
    send = form_of(usage_url(world, "holdings"))
    for _ in range(2):
        assert "no year is given" in send(file=SimpleUploadedFile("a.csv", b"title\nj1\n")).text
    for year in (2024, 2025):
        send(file=SimpleUploadedFile("a.csv", f"year,title\n{year},j1\n".encode()))
    assert Holding.objects.count() == 2


def test_a_repeat_waits_for_the_first_and_is_never_carried_out_beside_it(form_of, monkeypatch):
    send = form_of(reverse("api-tokens"))
    send(name="Script", scope="read")
    Submission.objects.update(finished=False)
    monkeypatch.setattr(sent_once.time, "sleep", lambda _: Submission.objects.update(location=reverse("account")))
    assert send(name="Script", scope="read").redirect_chain == [(reverse("account"), 302)]
    Submission.objects.update(location="")
    monkeypatch.setattr(sent_once, "LONGEST_WAIT", -1)
    assert "is still being carried out" in send(name="Script", scope="read").text
    assert UserToken.objects.count() == 1
