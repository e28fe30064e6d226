"""Files past a limit are refused by a process that has little memory and time."""

import bz2
import gzip
import json
import subprocess
import sys
import tarfile

import pytest
import zstandard

from tests.ingest.readers.test_files import LOG, tarred, zipped

MB = 1 << 20
# The cap on CPU seconds holds for all files together. DuckDB reserves addresses freely, so the cap is on data.
READ_CAPPED = """
import json, resource, sys, tempfile
from pathlib import Path
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
import django
django.setup()
from ingest.readers import read_log
from reports.core.errors import UserError
causes = {}
for path in Path(sys.argv[1]).iterdir():
    with tempfile.TemporaryDirectory() as folder:
        try:
            read_log(path, Path(folder), name=path.name, timezone="UTC")
        except UserError as error:
            causes[path.name] = str(error)
print(json.dumps(causes))
"""


def bomb(start, filling, megabytes):
    return zstandard.compress(start) + zstandard.compress(filling * (8 * MB // len(filling))) * (megabytes // 8)


def long_name(megabytes):
    header = tarfile.TarInfo("name")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, megabytes * MB
    return bomb(header.tobuf(tarfile.GNU_FORMAT), b"a", megabytes)


def layers(count):
    return gzip.compress(layers(count - 1)) if count else LOG


@pytest.mark.process
@pytest.mark.skipif(sys.platform != "linux", reason="Needs Linux's resource limits.")
def test_files_past_a_limit_are_refused_with_the_cause(tmp_path):
    cases = {
        "zeros": (bomb(LOG, b"\0", 8000), "unpacks to more than 128 MB"),
        "lines": (bomb(b"", LOG, 8000), "unpacks to more than"),
        "one line": (bomb(LOG, b"a", 8000), "The limit for a line is 1 MB"),
        "empty lines": (bomb(LOG, b"\n", 8000), "empty or nearly so"),
        "one record": (bomb(b'[{"time": "', b"a", 8000), "longer than 1 MB"),
        "nesting": (bomb(b'[{"time": ', b"[", 8000), "nested more than 32 deep"),
        "bzip2": (bz2.compress(LOG) + bz2.compress(bytes(8 * MB)) * 1000, "unpacks to more than 128 MB"),
        "layers": (layers(6), "more than 5 layers"),
        "zip": (zipped({str(number): b"" for number in range(20_001)}), "more than 20,000 members"),
        "tar": (zstandard.compress(tarred({"a": LOG})[:1024] * 20_001), "more than 20,000 members"),
        "name": (long_name(4000), "list of members of more than 16 MB"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    done = subprocess.run([sys.executable, "-c", READ_CAPPED, tmp_path], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    causes = json.loads(done.stdout)
    for name, (_, cause) in cases.items():
        assert cause in causes[name]
