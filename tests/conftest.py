import gc
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from auditlog.context import disable_auditlog
from django.core.cache import caches
from django.test import override_settings

from reports.core import schema
from tests.support.site import Site
from tests.support.world import World

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """COUNTER's schemas and samples and the public logs, which are other people's work and lie beside the checkout."""
    if not SHARED.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"The reference material is missing: {SHARED}")
    return SHARED


@pytest.fixture(scope="session")
def servers():
    """PostgreSQL, Redis and S3."""
    from tests.support.services import S3, PostgreSQL, Redis

    with ExitStack() as stack:
        yield [stack.enter_context(server()) for server in (PostgreSQL, Redis, S3)]


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """As a first start does, it makes the tables from the models. tests/release runs the migrations."""
    with django_db_blocker.unblock():
        schema.note_as_migrated()


@pytest.fixture
def site(db, tmp_path):
    return Site(tmp_path)


@pytest.fixture
def own_storage(settings, tmp_path):
    """Without the files of other tests."""
    storage = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "storage"}}
    settings.STORAGES = {**settings.STORAGES, "default": storage}


@pytest.fixture
def world(db):
    with disable_auditlog():  # Half of its time.
        return World()


@pytest.fixture(autouse=True, scope="session")
def _no_static_scan():
    """WhiteNoise would list every static file for each new test client."""
    with override_settings(WHITENOISE_AUTOREFRESH=True):
        yield


def pytest_collection_finish():
    gc.set_threshold(50_000)
    gc.freeze()  # What has been imported lives for good, so looking for garbage in it only takes time.


@pytest.fixture(autouse=True)
def _empty_caches():
    """Ids come again after a rollback, so one test's sums and rate limits would pass for the next one's."""
    for cache in caches.all():
        cache.clear()
