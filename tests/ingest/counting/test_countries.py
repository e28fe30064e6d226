import pycountry
import pytest
from django.core.exceptions import ValidationError

from reports.counter.countries import ISO_CODES
from reports.models import Institution
from tests.ingest.counting.scenes import event, requests


def test_the_codes_are_those_of_iso_3166():
    assert set(ISO_CODES.values()) == {each.alpha_2 for each in pycountry.countries}


def test_reports_hold_only_iso_codes(site):
    site.set_up()
    Institution.objects.filter(customer_id="north").update(country="UK")  # The admin of 1.0.0 took any two letters.
    site.ingest(
        *(event(item="a1", country=code) for code in ("UK", "uk", "GB", "EL", "XK", "EU", "NA")),
        event(item="a1", country="XK", customer_id="south"),
        event(item="a1", customer_id="north"),
    )
    expected = {"GB": 4, "GR": 1, "NA": 1, "FR": 1, "": 2}
    assert {code: site.usage(country=code) for code in expected} == {code: requests(n) for code, n in expected.items()}


def test_the_admin_takes_only_iso_codes():
    institution = Institution(country="uk")
    institution.clean()
    assert institution.country == "GB"
    with pytest.raises(ValidationError, match="XK is no country"):
        Institution(country="XK").clean()
