import json
import re
import signal
import socket

import psutil
import pytest
import requests

from tests.support.installation import MANAGE, wait_for

pytestmark = pytest.mark.process


def have_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return wait_for(lambda: all(map(ended, processes)))


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_serve_shows_the_way_in_and_leaves_no_process_behind(installation, ending):
    del installation.settings["PUBLIC_URL"]
    installation.start()
    link = re.search(r"first staff account at (\S+)", installation.output)[1]
    assert link.startswith(f"{installation.url}/")
    assert requests.get(f"{link}?api_key=hunter2").ok

    children = installation.server.children()
    assert len(children) == 4
    installation.server.send_signal(ending)
    assert installation.server.wait() == (0 if ending == signal.SIGTERM else -ending)
    assert have_ended(children)

    entries = [json.loads(line) for line in installation.output.splitlines() if line.startswith("{")]
    assert any(entry["message"] == "Request" and entry["status"] == 200 for entry in entries)
    assert "hunter2" not in installation.output and "Traceback" not in installation.output
    assert link.strip("/").rpartition("/")[2] not in str(entries)


def test_a_busy_port_is_named(installation):
    with socket.create_server(("127.0.0.1", installation.port)):
        done = installation.run("serve", "--port", installation.port, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith(f"Error: Port {installation.port} is in use.")


def test_the_deployment_checks_pass_behind_a_tls_proxy(installation):
    installation.settings["PUBLIC_URL"] = "https://usage.example"
    assert "no issues" in installation.run("check", "--deploy", "--fail-level=WARNING").stdout


def test_no_task_imports_in_a_thread_of_a_worker():
    """Of two threads that import at once, one can get half a module."""
    tasks = [path.read_text() for path in MANAGE.parent.glob("*/*/tasks.py")]
    assert len(tasks) > 10
    assert re.findall(r"^ +from (?:ingest|reports)\S* import .+", "".join(tasks), re.M) == []
