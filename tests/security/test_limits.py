import http.client
import json

import pytest
import requests

from reports.accounts import guards
from reports.core.web import rate_limits
from reports.models import Credential
from reports.sushi import limits
from tests.security.test_accounts import browser_of
from tests.support.installation import Installation, wait_for

LARGE = 25 << 20
CALLERS = """
from django.test import Client
from reports.models.tokens import UserToken
user, client = User.objects.create_superuser("staff@example.org"), Client()
client.force_login(user)
print(UserToken.objects.issue(user=user, name="script")[1], client.session.session_key)
"""


@pytest.fixture(autouse=True)
def one_fresh_minute(monkeypatch):
    rate_limits.counts.clear()
    limits.accepted.clear()
    monkeypatch.setattr(rate_limits, "minute", lambda: 1)


def test_public_pages_have_a_limit_for_each_address(world, client, monkeypatch):
    monkeypatch.setattr(guards, "MOST_PUBLIC_PER_MINUTE", 2)
    page = f"/platforms/{world.platform.pk}/"
    assert [client.get(page).status_code for _ in range(3)] == [200, 200, 429]
    assert client.get(page, REMOTE_ADDR="192.0.2.9").status_code == 200
    assert browser_of(world.librarian).get(page).status_code == 200


def test_a_customers_own_secret_does_not_cover_guesses_at_anothers(world, client, settings):
    settings.SUSHI_WRONG_KEYS_PER_MINUTE = 3
    Credential.objects.issue(world.south, requestor_id="south-requestor")

    def ask(key, customer="north"):
        query = {"customer_id": customer, "requestor_id": "south-requestor", "api_key": key}
        return client.get("/sushi/r51/members", query).status_code

    assert [ask(key) for key in ("a", "b", "c", "key-of-north")] == [403] * 4
    assert ask("", "south") == 200


@pytest.mark.process
def test_behind_tls_cookies_are_bound_to_the_host_and_strangers_cannot_fill_the_disk(tmp_path):
    def announce(headers):
        """The first answer to the headers alone of a large upload."""
        connection = http.client.HTTPConnection("127.0.0.1", installation.port, timeout=60)
        connection.request(
            "PUT", "/api/v1/uploads/a", headers={"Content-Length": LARGE, "Expect": "100-continue"} | headers
        )
        with connection.sock as sock, sock.makefile("rb") as answer:
            status = int(answer.readline().split()[1])
            assert status == 100 or "detail" in json.loads(answer.read().partition(b"\r\n\r\n")[2])
            return status

    with Installation(tmp_path, PUBLIC_URL="https://usage.example") as installation:
        token, session = installation.python(CALLERS).split()
        installation.spawn("web", "--port", installation.port)
        wait_for(lambda: _answers(installation), 60, lambda: installation.output)

        page = requests.get(f"{installation.url}/accounts/login/")
        assert page.headers["Set-Cookie"].startswith("__Host-csrftoken=") and "Secure" in page.headers["Set-Cookie"]
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]

        for headers, status in (
            ({}, 401),
            ({"Authorization": f"Bearer {token}0"}, 401),
            ({"Cookie": f"__Host-sessionid={session}0"}, 401),
            ({"Authorization": f"Bearer {token}"}, 100),
            ({"Cookie": f"__Host-sessionid={session}"}, 100),
            ({"Authorization": f"Bearer {token}", "Content-Length": 21 << 30}, 413),
        ):
            assert announce(headers) == status, headers

        requests.get(f"{installation.url}/manage/1/logs/", headers={"Cookie": f"__Host-sessionid={session}"})
        entries = [json.loads(line) for line in installation.output.splitlines() if line.startswith("{")]
        assert [entry["user"] for entry in entries if entry.get("status") == 404] == [1]
        assert token not in installation.output and session not in installation.output


def _answers(installation):
    try:
        return requests.get(f"{installation.url}/healthz").status_code
    except requests.ConnectionError:
        return False
