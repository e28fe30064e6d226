import datetime as dt

from reports.models import Title, Usage
from tests.ingest.counting.scenes import event
from tests.ingest.setup.helpers import load_file, mark_published, snapshot

HEAD = "publication_title,title_id,date_first_issue_online,date_last_issue_online,embargo_info,access_type"
ROWS = {
    "year": [",,P1Y,F"],
    "months": [",,P3M,F"],
    "days": [",,P56D,F"],
    "recent": [",,R1Y,F"],
    "both": [",,R2M;P30D,F"],
    "flipped": ["1990,2022,,P", "2023-01,,,F"],
    "closed": ["1990-01-01,2022-12-31,,F", "2023-01-01,,,P"],
    "pair": ["1990,,R1Y,P", "1990,,P1Y,F"],
    "alone": ["2023,,,F"],
}
DAYS = ("2024-12-19", "2024-12-20", "2024-12-31", "2025-01-01", "2025-01-14", "2025-01-15", "2025-01-31", "2025-02-01")
# Title, publication date and own Access_Type: the initial of the Access_Type on each of DAYS.
EXPECTED = {
    "year,2024-11-20,": "CCCFFFFF",
    "year,2024,": "CCCFFFFF",
    "year,2024-11-20,Controlled": "CCCFFFFF",
    "year,2024-11-20,Open": "OOOOOOOO",
    "year,,": "CCCCCCCC",
    "months,2024-11-20,": "CCCCCCCF",
    "days,2024-11-20,": "CCCCCFFF",
    "recent,2024-11-20,": "FFFCCCCC",
    "both,2024-11-20,": "CFFCCCCC",
    "flipped,2022-12-31,": "CCCCCCCC",
    "flipped,2023-01-01,": "OOOOOOOO",
    "flipped,,": "OOOOOOOO",
    "closed,2022,": "OOOOOOOO",
    "closed,2023-01-01,": "CCCCCCCC",
    "pair,2024-11-20,": "CCCFFFFF",
    "alone,2001-01-01,": "CCCCCCCC",
    "alone,2024-01-01,": "OOOOOOOO",
}


def kbart(rows):
    return "\n".join([HEAD, *(f"{key},{key},{row}" for key in rows for row in rows[key])]).replace(",", "\t")


def access_types(site, items, days):
    """Each day's use is another institution's, which tells the days apart."""
    site.load(
        institutions="customer_id,name\n" + "\n".join(f"{day},{day}" for day in days),
        items="id,name,data_type,title_id,publication_date,access_type\n"
        + "\n".join(f"i{number},I,Article,{item}" for number, item in enumerate(items)),
    )
    site.ingest(*(event(item=f"i{number}", day=day, customer_id=day) for number in range(len(items)) for day in days))
    found = dict.fromkeys(items, "")
    for day in days:
        months = site.platform.months.exclude(version=None).select_related("version")
        rows = Usage.objects.of(months, site.institution(day)).values_list("item__key", "access_type")
        for key, access_type in set(rows):
            found[list(items)[int(key[1:])]] += access_type[0]
    return found


def test_walls_move_by_their_unit_and_each_row_holds_for_its_coverage(site):
    load_file(site.set_up(titles=None, items=None), "list.txt", kbart(ROWS))
    before = snapshot(site)
    assert access_types(site, EXPECTED, DAYS) == EXPECTED
    load_file(site, "list.txt", kbart(ROWS))
    assert snapshot(site)["titles"] == before["titles"] and "0 changed" in site.messages


def test_a_later_list_or_table_leaves_the_past_alone(site):
    first = {"opens": ["1990,,,P"], "ends": [",,P1Y,F"], "table": ROWS["flipped"], "old": [",,,P"]}
    load_file(site.set_up(titles=None, items=None), "list.txt", kbart(first))
    Title.objects.filter(key="old").update(embargo_months=12)  # As 1.0.0 stored P1Y.
    mark_published(site)
    paid = site.write("paid.txt", kbart({"opens": ["1990,2022,,P"], "ends": [",,,P"]}))
    free = site.write("free.txt", kbart({"opens": ["2023,,,F"], "old": [",,P1Y,F"]}))
    table = site.write("titles.csv", "id,name,data_type,access_type\ntable,table,Journal,Controlled")
    site.run("load", "--effective", dt.date(2025, 1, 15), free, paid, table)
    expected = {
        "opens,2024,": "CO",
        "opens,2001,": "CC",
        "ends,2024,": "FC",
        "table,2024,": "OC",
        "old,2024-11-20,": "FF",
    }
    assert access_types(site, expected, ("2025-01-14", "2025-01-15")) == expected


def test_what_cannot_be_read_in_a_free_row_is_named(site):
    load_file(site.set_up(), "list.txt", kbart({"j": ["soon,01/02/2023,12 months,F"]}))
    assert "'soon' is not a date" in site.messages and "'12 months' is no moving wall" in site.messages
    assert "Only its year is used" in site.messages
