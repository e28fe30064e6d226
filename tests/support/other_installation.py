"""A running installation to harvest. It has the platform of `press`, and an AI service with two partners."""

import json

import pytest
import requests

from tests.support import press
from tests.support.installation import Installation, wait_for

INSTITUTIONS = """customer_id,name,member_of,country,api_key
group,Library Group,,,key-of-group
north,North University,group,GB,key-of-north
south,South College,group,FR,key-of-south"""
TABLES = press.TABLES | {"institutions": INSTITUTIONS}
HEAD = 'id = "test"\nname = "Test Platform"\nprovider = "Test Press"\nhost_types = ["eJournal", "eBook"]\n'
# An AI service that carries our article, under an id of its own, and a rival's.
AI_SERVICE = {
    "platform.toml": 'id = "answers"\nname = "Answers"\nprovider = "Answers Inc"',
    "titles.csv": "id,name,data_type,online_issn\nt1,River Studies,Journal,2000-0022\nt2,Rival Review,Journal,",
    "items.csv": "id,name,data_type,title_id,doi\nx1,Deltas,Article,t1,10.5555/a1\nx2,Rival paper,Article,t2,10.9/r",
    "partners.csv": "id,name,titles,api_key\npress,Test Press,t1,key-of-press\nrival,Rival Press,t2,key-of-rival",
}
RESPONSE = {
    "time": "2025-01-09T10:00:00Z",
    "action": "ai_response",
    "user_id": "ada",
    "chunks": [{"item": item, "chunk": str(n), "full_text": True} for n, item in enumerate(["x1"] * 7 + ["x2"] * 3)],
}
FILL = """
from django.core.management import call_command
for key in ("test", "answers"):
    call_command("load", key)
    call_command("ingest", "--platform", key, f"{key}.jsonl")
    call_command("publish", "--platform", key, "2025-01", "2025-03")
"""


@pytest.fixture(scope="module")
def other_installation(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("other"), migrated=False) as installation:
        files = {"test/platform.toml": HEAD, **{f"test/{kind}.csv": text for kind, text in TABLES.items()}}
        files |= {f"answers/{name}": text for name, text in AI_SERVICE.items()}
        files |= {"test.jsonl": "\n".join(map(json.dumps, press.EVENTS)), "answers.jsonl": json.dumps(RESPONSE)}
        for name, text in files.items():
            installation.write(name, text)
        installation.python(FILL)
        installation.spawn("web", "--port", installation.port)
        wait_for(lambda: _answers(installation.url), explain=lambda: installation.output)
        yield installation


def _answers(url):
    try:
        return requests.get(f"{url}/sushi/status", timeout=30).ok
    except requests.ConnectionError:
        return False
