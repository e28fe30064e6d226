"""The counting rules once more, as plain loops over events, written apart from the SQL to check it.

It knows the catalog below, and only events that name their action and content by id.
"""

import datetime as dt
import itertools
from collections import Counter, defaultdict

TITLES = {"j": ("Journal", 1999, ["d1", "d2"]), "b": ("Book", 2020, ["d2", "d1"]), "plain": ("Book", 2021, [])}
# id: title, YOP, Access_Type
ITEMS = {
    "a1": ("j", 2024, "Controlled"),
    "a2": ("j", 2025, "Open"),
    "c1": ("b", 2020, "Controlled"),
    "c2": ("b", 2020, "Free_To_Read"),
    "c3": ("b", 2020, "Controlled"),
    "c4": ("b", 2022, "Open"),
    "c5": ("b", 2020, "Controlled"),
}
# The day from which a segment is part of its book, for a count with such days. On 30 January it has none.
JOINING = {"c1": "2025-01-31", "c2": "2025-01-31", "c3": "2025-01-31", "c4": "2025-02-01", "c5": "2025-02-01"}
MADE_UP = {"b": ("b", 2020, "Controlled"), "b/toc": ("b", 2020, "Controlled"), "plain": ("plain", 2021, "Controlled")}
RANGES = {"u1": "192.0.2.", "u2": "192.0.2.2", "u3": "198.51.100."}
MEMBERS = {"u1", "u2"}
NAMES = {"one.example": "u1", "three.example": "u3", **{name: name for name in (*RANGES, "union")}}
# By the first day of each GeoIP file. Only the institution u3 has a country.
GEOIP = {
    "2025-01-31": {"192.0.2.1": "CA-QC", "192.0.2.2": "CA-ON", "203.0.113.1": "DE"},
    "2025-02-01": {"192.0.2.1": "US-NY", "198.51.100.1": "FR-IDF"},
}
RULES = """[[url_rules]]
pattern = '^/as/(?P<customer_id>[^/]+)'
action = "request"
"""
TABLES = {
    "databases": "id,name,data_type\nd1,One,Database_Aggregated\nd2,Two,Database_Aggregated",
    "titles": "id,name,data_type,yop,databases\n"
    + "\n".join(f"{key},{key},{kind},{yop},{'|'.join(listed)}" for key, (kind, yop, listed) in TITLES.items()),
    "items": "id,name,data_type,title_id,yop,access_type\n"
    + "\n".join(
        f"{key},{key},{'Article' if title == 'j' else 'Book_Segment'},{title},{yop},{access}"
        for key, (title, yop, access) in ITEMS.items()
    ),
    "institutions": """customer_id,name,ip_ranges,member_of,identifiers,country
union,Union,,,,
u1,One,192.0.2.0/24,union,one.example,
u2,Two,192.0.2.2,union,,
u3,Three,198.51.100.0/24,,three.example,NZ""",
}


def random_events(rng, count):
    """Few readers, close together around the end of an hour, a day and a month. No two share an instant."""
    starts = [dt.datetime(2025, 1, 30, 10, 57), dt.datetime(2025, 1, 30, 23, 57), dt.datetime(2025, 1, 31, 23, 57)]
    times = rng.sample([start + dt.timedelta(seconds=second) for start in starts for second in range(360)], count)
    identities = [{"user_id": "u"}, {"session_id": "s"}, {"user_cookie": "c", "session_id": "t"}, {}, {}]
    for time in times:
        each = {"time": time.isoformat(), **rng.choice(identities)}
        each["action"] = rng.choice(["request"] * 3 + ["investigation"] * 2 + ["no_license", "search"])
        for field, chance, values in [
            ("ip", 0.9, ["192.0.2.1", "192.0.2.2", "198.51.100.1", "203.0.113.1"]),
            ("customer_id", 0.2, ["u3", "union", "nobody", "member@One.example"]),
            ("url", 0.3, ["/as/u2", "/as/a@one.example;b@THREE.example", "/as/c@else.example", "/as/nobody,u3"]),
            ("database", 0.3, ["d1", "d2"]),
            ("access_method", 0.1, ["TDM"]),
        ]:
            if rng.random() < chance:
                each[field] = rng.choice(values)
        if each["action"] != "search":
            each |= {"title": rng.choice(["b", "plain"])} if rng.random() < 0.2 else {"item": rng.choice(list(ITEMS))}
        yield each


def count(events, release, joining=None):
    """By month, customer, title, item, database, access method and metric. Unique_Title has no item or database."""
    figures, seen, databases = Counter(), set(), {}
    for each in _without_double_clicks(sorted(events, key=lambda each: each["time"])):
        time, method = each["time"], each.get("access_method", "Regular")
        session = _session(each)
        facts = []  # title, item, database, metric, and what it counts once for
        if each["action"] == "search":
            facts.append((None, None, None, "Searches_Platform", None))
            facts += [(None, None, each["database"], "Searches_Regular", None)] if "database" in each else []
        for item in _items(each, release, joining or {}):
            title, yop, access = {**ITEMS, **MADE_UP}[item]
            kind, _, listed = TITLES[title]
            database = each.get("database") if each.get("database") in listed else next(iter(listed), None)
            if each["action"] == "no_license":
                facts.append((title, item, database, "No_License", None))
                continue
            database = databases.setdefault((session, item), database)
            for what in ["Investigations", "Requests"][: 1 + (each["action"] == "request")]:
                facts.append((title, item, database, f"Total_Item_{what}", None))
                facts.append((title, item, database, f"Unique_Item_{what}", item))
                if kind == "Book":
                    once_for = (title, yop, access if release == "5.1" else access == "Open")
                    facts.append((title, None, None, f"Unique_Title_{what}", once_for))
        for customer in _customers(each):
            for title, item, database, metric, once_for in facts:
                if not once_for or (customer, session, method, metric, once_for) not in seen:
                    seen.add((customer, session, method, metric, once_for))
                    figures[time[:7], customer, title, item, database, method, metric] += 1
    return figures


def count_by_place(events, release):
    """The World's usage by month, item, place and metric, but for Unique_Title and databases' searches."""
    figures, seen, places = Counter(), set(), {}
    for each in _without_double_clicks(sorted(events, key=lambda each: each["time"])):
        month, session, method = each["time"][:7], _session(each), each.get("access_method")
        if each["action"] == "search":
            figures[month, None, _place(each), "Searches_Platform"] += 1
        for item in _items(each, release, {}):
            if each["action"] == "no_license":
                figures[month, item, _place(each), "No_License"] += 1
                continue
            place = places.setdefault((session, item), _place(each))
            for what in ["Investigations", "Requests"][: 1 + (each["action"] == "request")]:
                figures[month, item, place, f"Total_Item_{what}"] += 1
                figures[month, item, place, f"Unique_Item_{what}"] += (session, item, method, what) not in seen
                seen.add((session, item, method, what))
    return +figures


def _place(each):
    begun = [day for day in GEOIP if day <= each["time"]]
    of_address = GEOIP[max(begun)].get(each.get("ip"), "") if begun else ""
    if "country" in each and each["country"] != of_address[:2]:
        return each["country"]
    return of_address or ("NZ" if _customers(each) == {None, "u3"} else "")


def _session(each):
    return (each["session_id"], each["time"][:10]) if "session_id" in each else (_reader(each), each["time"][:13])


def _reader(each):
    fields = ("user_id", "user_cookie", "session_id", "ip")
    return next(((field, each[field]) for field in fields if field in each), ("nobody", each["time"]))


def _without_double_clicks(events):
    clicks = defaultdict(list)
    for each in events:
        what = ("url",) if "url" in each else ("item", "title", "database")
        clicks[_reader(each), *map(each.get, ("action", *what))].append(each)
    doubled = {
        first["time"]
        for same in clicks.values()
        for first, second in itertools.pairwise(same)
        if first["action"] != "search"
        and dt.datetime.fromisoformat(second["time"]) - dt.datetime.fromisoformat(first["time"])
        <= dt.timedelta(seconds=30)
    }
    return [each for each in events if each["time"] not in doubled]


def _items(each, release, joining):
    if "title" not in each:
        return [each["item"]] if "item" in each else []
    segments = [key for key, (title, _, _) in ITEMS.items() if title == each["title"]]
    segments = [key for key in segments if joining.get(key, "") <= each["time"][:10]]
    if segments and each["action"] == "investigation":
        return [f"{each['title']}/toc"]
    if not segments or release == "5":
        return [each["title"]]
    return [key for key in segments if each["action"] == "request" or ITEMS[key][2] == "Controlled"]


def _customers(each):
    by_address = {name for name, start in RANGES.items() if each.get("ip", "").startswith(start)}
    claim = each.get("customer_id", each.get("url", "").removeprefix("/as/"))
    named = {NAMES.get(value.rpartition("@")[2].lower()) for value in claim.replace(";", ",").split(",")} - {None}
    own = named if named or "customer_id" in each else by_address
    return {None} | own | ({"union"} if own & MEMBERS else set())
