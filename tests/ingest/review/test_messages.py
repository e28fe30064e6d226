import datetime as dt

import pytest
from django.db.models import F

from ingest.review.tasks import find_restatements_to_tell_of
from reports.models.portal import News
from reports.portal.news import release_news
from tests.ingest.review.conftest import NORTH, requests
from tests.support.pages import run_jobs
from tests.support.smtp import MailServer
from tests.support.world import person


@pytest.fixture
def delivered(desk, settings):
    """Runs what is due, and returns the recipient, subject and text of each message that the server then has."""
    with MailServer() as server:
        settings.EMAIL_ENABLED, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port

        def deliver():
            News.objects.update(created_at=F("created_at") - dt.timedelta(hours=1))
            release_news()
            find_restatements_to_tell_of()
            run_jobs()
            arrived, server.messages = server.messages, []
            return sorted((each["To"], each["Subject"], each.get_content()) for each in arrived)

        yield deliver


def test_messages_arrive_at_a_mail_server(desk, delivered):
    person("librarian", "librarian", institution=desk.site.institution("south"))
    desk.slip()
    [(to, subject, text)] = delivered()
    assert (to, subject) == ("publisher@example.org", "Test Platform: a restatement waits for your review")
    assert "2025-01, South College: Total_Item_Requests 4 → 10" in text
    assert desk.url("review") in text
    assert not delivered()

    desk.decide("approve")
    [(to, subject, text)] = delivered()
    assert (to, subject) == ("librarian@example.org", "Test Platform: your usage figures were restated")
    assert "A range was missing." in text

    desk.site.ingest(*requests(NORTH, 3, "16/Jan/2025"))
    [(to, subject, text)] = delivered()
    assert (to, "more than a fifth" in subject) == ("publisher@example.org", True)
    assert "North University: Total_Item_Requests 10 → 13" in text

    desk.site.run("unpublish", "2025-01", "--reason", "A log was wrong.")
    [(to, subject, text)] = delivered()
    assert (to, subject) == ("librarian@example.org", "Test Platform: usage for January 2025 was taken back")
    assert "A log was wrong." in text
