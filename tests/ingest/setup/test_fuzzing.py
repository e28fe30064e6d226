"""Damaged files are loaded or refused, and never raise anything else. FUZZ_ROUNDS makes the search longer."""

import json
import os
import random

import pytest
from django.db import transaction

from ingest.setup.loading import Load
from ingest.setup.records import SetupFile
from tests.ingest.setup import catalog_samples, samples
from tests.ingest.setup.test_kbart import LIST
from tests.reports.core.test_tables import workbook
from tests.support.site import RULES

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
FILES = [
    ("platform", f'id = "test"\nname = "T"\ngrace_days = 3\ntdm_ips = ["192.0.2.0/24"]\ntimezone = "UTC"\n{RULES}'),
    ("titles", "id,name,data_type,isbn,print_issn,doi,uri,yop,publisher_id,subject,embargo_months\n"
               "j1,A,Book,0306406152,2000-0030,doi:10.5555/a,http://example.org/a,2020,ROR:052gg0110,Eels,12"),
    ("items", "id,name,data_type,title_id,publication_date,aliases,component_of,databases\n"
              'x,"X, Y",Article,j1,13/02/2024 10:00,a|b,a1,db1\na1,Z,Image,b1,1 May 2024,,,'),
    ("access_changes", "item_id,date,access_type\na1,2025-03-01,Open\n10.5555/a2,45413,Controlled"),
    ("institutions", "customer_id,name,ip_ranges,member_of,contacts,isni,country,api_key\n"
                     "north,N,192.0.2-5.*|2001:db8::/32|192.0.2.1-9,group,A <a@example.org>,419368948,GB,k"),
    ("kbart", LIST),
    ("crossref", samples.DEPOSIT),
    ("crossref", samples.RESPONSE),
    ("titles", workbook(Titles=[["id", "name", "data_type", "yop"], ["b9", "Weirs", "Book", 2020]])),
]  # fmt: skip
CATALOGS = [
    pytest.param(kind, getattr(catalog_samples, name), id=kind)
    for kind, name in {"onix": "ONIX", "oai": "OAI", "dspace": "DSPACE_CSV", "datacite": "DATACITE"}.items()
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t",;|<>&-/.:*%[{\\ \xff09'),
    *(text.encode() for text in ("9" * 30, "²", "٣", "İ", "\\ud800", "\\u0000", "%00", "E+99", "0000", "x" * 600)),
]
ODD_VALUES = [None, [], {}, "", 0, -1, 1e400, True, [[]], [None], "\ud800", "a\0|b", [{}], 10**30]


def damaged(content, chance):
    data = bytearray(content if isinstance(content, bytes) else content.encode())
    for _ in range(chance.choice([1, 1, 2, 5])):
        place = chance.randrange(len(data) + 1)
        data[place : place + chance.choice([0, 0, 1, 4, 12])] = chance.choice([b"", *PIECES])
    return bytes(data)


def reshaped(value, chance):
    if chance.random() < 0.06:
        return chance.choice(ODD_VALUES)
    if isinstance(value, dict):
        return {key: reshaped(each, chance) for key, each in value.items()}
    return [reshaped(each, chance) for each in value] if isinstance(value, list) else value


def loads(site, kind, content):
    """Whether the file was taken. Either way, nothing stays of it."""
    path = site.folder / "damaged"
    path.write_bytes(content)
    load = Load([SetupFile(path, "damaged", kind)])
    with transaction.atomic():
        summary = load.run()
        assert bool(summary.errors) == bool(summary.refused)
        assert "\\u0000" not in json.dumps(summary.errors + summary.lines()).replace("\\\\", "")
        assert summary.refused or not load.run().changes_something, content
        transaction.set_rollback(True)
    return not summary.refused


@pytest.mark.parametrize(("kind", "content"), [*(pytest.param(*each, id=each[0]) for each in FILES), *CATALOGS])
def test_damaged_bytes(site, kind, content):
    site.set_up()
    assert loads(site, kind, content if isinstance(content, bytes) else content.encode())
    assert False in {loads(site, kind, damaged(content, random.Random(seed))) for seed in range(ROUNDS)}


@pytest.mark.parametrize(("kind", "sample"), [("crossref", samples.RESPONSE), CATALOGS[-1]])
def test_json_of_another_shape(site, kind, sample):
    site.set_up()
    shapes = (reshaped(json.loads(sample), random.Random(seed)) for seed in range(ROUNDS))
    assert sum(loads(site, kind, json.dumps(shape).encode()) for shape in shapes) > ROUNDS / 2
