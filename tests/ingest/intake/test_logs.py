import hashlib
import json
import os

import pytest
from django.core.management import CommandError

from ingest.models import Log
from ingest.readers import limits
from reports.core import storage
from tests.support.site import line

ONE, TWO = (f"{line(url)}\n".encode() for url in ("/pdf/a1", "/pdf/a2"))


def test_a_log_that_grows_while_it_is_copied_fits_its_checksum(site, monkeypatch):
    path, keep = site.set_up().write("access.log", ONE), storage.keep

    def keep_and_grow(source, folder):
        name = keep(source, folder)
        path.write_bytes(ONE + TWO)
        return name

    monkeypatch.setattr(storage, "keep", keep_and_grow)
    monkeypatch.setattr(storage, "checksum", lambda each, real=storage.checksum: "late" if each == path else real(each))
    site.run("ingest", path)
    assert Log.objects.values_list("sha256", "size").get() == (hashlib.sha256(ONE).hexdigest(), len(ONE))


def test_a_log_may_come_through_a_pipe(site):
    reader, writer = os.pipe()
    os.write(writer, ONE + TWO)
    os.close(writer)
    assert json.loads(site.set_up().run("ingest", "--json", f"/dev/fd/{reader}"))["counted"] == 2
    os.close(reader)
    site.run("verify", "--quick")


def test_a_file_past_the_limit_is_not_stored_and_spares_the_others(site, monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_FILE", len(ONE))
    with pytest.raises(CommandError, match=r"large\.log is larger than"):
        site.set_up().run("ingest", site.write("large.log", ONE + TWO), site.write("small.log", ONE))
    assert list(Log.objects.values_list("name", "state")) == [("small.log", "counted")]
