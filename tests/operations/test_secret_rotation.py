from pathlib import Path

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from allauth.mfa.utils import decrypt
from cryptography.fernet import InvalidToken
from django.core.management import CommandError, call_command
from django.utils import timezone

from counterweb.monitoring.checks import check_secret
from ingest.models.harvesting import Schedule
from reports.models import Credential, PartnerKey
from reports.models.jobs import Worker

TOTP_SECRET = "JBSWY3DPEHPK3PXP"


@pytest.fixture
def protected(world, settings, tmp_path):
    """An installation with each kind of key and of second factor. Calling it checks that they all still work."""
    Credential.objects.all().delete()
    settings.DATA_DIR, settings.SECRET_KEY = tmp_path, "the old secret"
    (tmp_path / "secret").write_text("the old secret")
    institution = world.platform.provider.institutions.first()
    Credential.objects.issue(institution, api_key="key-to-keep", requestor_id="id-to-keep")
    partner = world.platform.partners.create(key="society", name="Society")
    for key in ("partner-key-that-leaked", "partner-key"):
        partner.issue_key(key)
    other = world.platform.other_platforms.create(name="Answers")
    Schedule.objects.create(other_platform=other, first_month="2025-01-01", api_key="their-key", requestor_id="us")
    TOTP.activate(world.publisher, TOTP_SECRET)
    codes = RecoveryCodes.activate(world.publisher).get_unused_codes()

    def check():
        settings.SECRET_KEY = (tmp_path / "secret").read_text()
        assert Credential.objects.holding(api_key="key-to-keep").get().requestor_id == "id-to-keep"
        assert Credential.objects.holding(requestor_id="id-to-keep").get().api_key == "key-to-keep"
        assert PartnerKey.objects.active().holding("partner-key").get().api_key == "partner-key"
        assert PartnerKey.objects.holding("partner-key-that-leaked").get().revoked_at
        assert Schedule.objects.values_list("api_key", "requestor_id").get() == ("their-key", "us")
        factors = {factor.type: factor for factor in world.publisher.authenticator_set.all()}
        assert decrypt(factors["totp"].data["secret"]) == TOTP_SECRET
        assert factors["recovery_codes"].wrap().get_unused_codes() == codes

    return check


def test_keys_and_second_factors_are_kept_and_the_old_secret_opens_nothing(protected, settings, client, world):
    client.force_login(world.staff)
    call_command("rotate_secret")
    protected()
    assert client.get("/admin/").status_code == 302
    settings.SECRET_KEY = "the old secret"
    with pytest.raises(InvalidToken):
        Credential.objects.get()


def test_a_rotation_that_was_killed_is_noticed_and_finished(protected, settings, monkeypatch):
    def kill(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", kill)  # After the database has changed, and before the secret has.
        call_command("rotate_secret")
    settings.SECRET_KEY = "the old secret"
    assert "rotate_secret" in next(check_secret()).hint
    call_command("rotate_secret")
    protected()


def test_a_second_rotation_with_the_old_secret_still_in_the_environment_loses_nothing(protected, settings):
    for _ in range(2):
        settings.SECRET_KEY = "the old secret"
        call_command("rotate_secret")
    protected()


def test_it_is_refused_while_running_or_with_a_wrong_secret(protected, settings, tmp_path):
    worker = Worker.objects.create(name="elsewhere", queue="count", heartbeat_at=timezone.now())
    with pytest.raises(CommandError, match="is running"):
        call_command("rotate_secret")
    worker.delete()
    settings.SECRET_KEY = "a wrong one"
    (tmp_path / "secret").write_text("a wrong one")
    with pytest.raises(CommandError, match="Nothing was changed"):
        call_command("rotate_secret")
    (tmp_path / "secret").write_text("the old secret")
    protected()
