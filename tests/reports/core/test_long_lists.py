import sqlite3

import pytest
from django.db import connection

from reports.building import build, parse_request
from reports.core.periods import add_months
from reports.models import Institution, Membership


@pytest.fixture
def few_parameters(db):
    """Builds of SQLite take from 999 to 250,000."""
    if connection.vendor != "sqlite":
        yield
        return
    usual = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    yield
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def test_a_list_may_have_any_length(world, few_parameters):
    ids, names = [*range(-2_000, 0), world.north.pk], [*map(str, range(2_000)), "south", 'é"%s\\']
    ours = world.provider.institutions
    assert list(ours.filter(pk__in=ids)) == [world.north]
    assert list(ours.filter(customer_id__in=names)) == [world.south]
    assert list(ours.exclude(pk__in=ids).exclude(customer_id__in=names)) == [world.group]
    assert Membership.objects.filter(member__in=ids).count() == 1


def test_the_world_by_institution_with_a_new_consortium_each_month(world, few_parameters):
    made = Institution.objects.bulk_create(
        Institution(provider=world.provider, customer_id=f"c{n}", name=f"College {n}") for n in range(200)
    )
    for n in range(1, 12):
        start = add_months(world.month.start, n)
        Membership.objects.create(consortium=made[n], member=world.north, valid_from=start)
        world.use(f"{start:%Y-%m}", total_item_requests=1)
    asked = {"begin_date": "2025-01", "end_date": "2025-12", "attributes_to_show": "Institution_Name"}
    report = build(parse_request(world.platform, "PR", asked, institution=None, provider=True))
    [entry] = report.body
    [north] = entry.groups
    assert "North University" in north.attributes
    assert sum(north.performance["Total_Item_Requests"].values()) == 2 + 11
