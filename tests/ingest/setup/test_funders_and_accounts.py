import datetime as dt
import json

import pytest

from ingest.models import Day
from ingest.setup.importers import values
from tests.ingest.setup.helpers import load_file, refusal
from tests.ingest.setup.samples import ARTICLE, article, deposit, journal

DOI, ROR = "10.13039/100004440", "029chgv08"


@pytest.mark.parametrize(
    ("cell", "stored"),
    [
        ("Wellcome Trust|Wellcome Trust| n/a", ["Wellcome Trust"]),
        (f"https://ror.org/{ROR.upper()}/; {ROR}|ROR: {ROR}", [f"ROR:{ROR}"]),
        (f"http://dx.doi.org/{DOI}|doi:{DOI}|100004440|https://doi.org/10.13039%2F100004440", [f"DOI:{DOI}"]),
        (f"Wellcome ({DOI}; {ROR}); Eel Fund (EF)", [f"Wellcome (ROR:{ROR}, DOI:{DOI})", "Eel Fund (EF)"]),
        (f"Wellcome (WT) https://ror.org/{ROR}", [f"Wellcome (WT) (ROR:{ROR})"]),
        ("Eel Fund (012345678)", ["Eel Fund (012345678)"]),
    ],
)
def test_a_cell_of_funders(cell, stored):
    assert values.funders(cell) == stored
    assert values.funders("|".join(stored)) == stored


def assertion(name, *inner):
    return f'<assertion name="{name}">{"".join(inner)}</assertion>'


def test_funders_from_crossref_and_tables(site):
    site.set_up(titles=None, items=None, institutions=None)
    groups = [
        [assertion("funder_name", "\n Wellcome &amp;amp; Co\n", assertion("funder_identifier", f"doi.org/{DOI}"))],
        [assertion("ror", f"https://ror.org/{ROR}"), assertion("award_number", "100000001")],
        [assertion("funder_name", "Beside"), assertion("funder_identifier", "100000002")],
        [assertion("funder_name", "One"), assertion("funder_name", "Two"), assertion("funder_identifier", "100000003")],
    ]
    program = f'<program name="fundref">{"".join(assertion("fundgroup", *each) for each in groups)}</program>'
    marked = f"<crossmark><custom_metadata><program>{assertion('funder_name', 'Eel Fund')}</program></custom_metadata>"
    load_file(site, "deposit.xml", deposit(journal(article(1, program), article(2, f"{marked}</crossmark>"))))
    funders = site.platform.items.order_by("key").values_list("funders", flat=True)
    assert list(funders.all()) == [
        [
            *(f"Wellcome & Co (DOI:{DOI})", f"ROR:{ROR}", "Beside (DOI:10.13039/100000002)"),
            *("One", "Two", "DOI:10.13039/100000003"),
        ],
        ["Eel Fund"],
    ]
    named = {"name": "Wellcome", "DOI": DOI, "id": [{"id": f"https://ror.org/{ROR}", "id-type": "ROR"}]}
    load_file(site, "works.json", json.dumps(ARTICLE | {"funder": [named, named, {"award": ["7"]}, 7]}))
    assert funders.all()[0] == [f"Wellcome (ROR:{ROR}, DOI:{DOI})"]
    site.load(titles=f"id,name,data_type,funders\nb,Weirs,Book,{ROR}|Eel Fund")
    assert site.platform.titles.get(key="b").funders == [f"ROR:{ROR}", "Eel Fund"]


def test_account_columns_and_funders_count_nothing_again(site):
    site.set_up(
        titles="id,name,data_type\nj,Eels,Journal",
        items="id,name,data_type,title_id\na,Elvers,Article,j",
        institutions="customer_id,name,ip_ranges\nnorth,North,192.0.2.0/24",
    )
    day = Day.objects.create(platform=site.platform, date=dt.date(2025, 1, 6))  # Without an index, any change fits it.
    table = "customer_id,name,Ringgold ID,Renewal date,Account owner\nnorth,North,RIN 6396,30 June 2026,Sales North"
    site.load(
        institutions=table,
        titles="id,name,data_type,funders\nj,Eels,Journal,Eel Fund",
        items="id,name,data_type,funders\na,Elvers,Article,Eel Fund",
    )
    stored = site.platform.provider.institutions.values_list("ringgold", "renewal_date", "account_owner")
    assert stored.get() == ("6396", dt.date(2026, 6, 30), "Sales North")
    assert list(Day.objects.values_list("revision", flat=True)) == [day.revision]
    assert "column renewal_date" in refusal(site, institutions="customer_id,name,renewal_date\nnorth,North,soon")
    site.load(institutions="customer_id,name,renewal_date\nnorth,North,")
    assert stored.get() == ("6396", None, "Sales North")
