"""The made-up publisher's set-up tables."""

import csv
import datetime as dt
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stdnum import ean, issn

from counterweb.demo import names
from reports.core.periods import add_months

Row = dict[str, Any]
DATABASE, DATABASE_NAME = "complete", "Larkfield Complete"
_ARTICLE_TYPES = {"research": 14, "review": 2, "short_communication": 2, "editorial": 1, "book_review": 1}


@dataclass
class Catalog:
    titles: list[Row] = field(default_factory=list)
    items: list[Row] = field(default_factory=list)

    def add_item(self, key: str, **columns: Any) -> None:
        self.items.append({"id": key, "doi": f"10.5555/{key}", **columns})


def make_catalog(rng: random.Random, today: dt.date) -> Catalog:
    catalog = Catalog()
    for subject, (journals, topics) in names.SUBJECTS.items():
        for journal in journals:
            _add_journal(catalog, rng, journal, subject, topics, today)
    for number, book in enumerate([*names.BOOKS, names.REFERENCE_WORK]):
        _add_book(catalog, rng, number, book, today)
    topics = [topic for _, of_subject in names.SUBJECTS.values() for topic in of_subject]
    for number, topic in enumerate(topics):
        data_type, word = rng.choice(list(names.MEDIA.items()))
        published = dt.date(today.year - rng.randint(3, 6), 9, 1)
        catalog.add_item(
            f"media{number}",
            name=f"{word}: {topic}",
            data_type=data_type,
            publication_date=published,
            databases=DATABASE,
        )
    return catalog


def _add_journal(
    catalog: Catalog, rng: random.Random, name: str, subject: str, topics: list[str], today: dt.date
) -> None:
    key = "".join(word[0] for word in name.lower().split()) + str(len(catalog.titles))
    digits = f"299{len(catalog.titles) * 37 + 1000}"
    is_open = name.startswith("Open")
    catalog.titles.append(
        {
            "id": key,
            "name": name,
            "data_type": "Journal",
            "online_issn": digits + issn.calc_check_digit(digits),
            "access_type": "Open" if is_open else "Controlled",
            "embargo_months": 48 if subject == "Medicine and Health" and not is_open else "",
            "subject": subject,
            "publisher": names.PARTNER[1] if subject == next(iter(names.SUBJECTS)) else "",
            "databases": DATABASE,
        }
    )
    for year in range(today.year - 7, today.year + 1):
        for number in range(1, 13 if year >= today.year - 3 else 5):
            topic, published = rng.choice(topics), dt.date(year, number, 1)
            if published <= today:
                catalog.add_item(
                    f"{key}.{year}.{number}",
                    name=f"{rng.choice(names.OPENINGS)} {topic} in {rng.choice(names.PLACES)}",
                    data_type="Article",
                    title_id=key,
                    authors=f"{subject} Working Group|{names.AUTHORS[number % len(names.AUTHORS)]}",
                    funders=names.FUNDERS[(year + number) % len(names.FUNDERS)] if is_open or number % 3 else "",
                    publication_date=published,
                    access_type="Open" if is_open or rng.random() < 0.12 else "",
                    article_version="AO" if rng.random() < 0.02 else "VoR",
                    article_type=rng.choices(list(_ARTICLE_TYPES), list(_ARTICLE_TYPES.values()))[0],
                )


def _add_book(catalog: Catalog, rng: random.Random, number: int, name: str, today: dt.date) -> None:
    key, digits, reference = f"book{number}", f"97819999{number + 1000}", name == names.REFERENCE_WORK
    catalog.titles.append(
        {
            "id": key,
            "name": name,
            "data_type": "Reference_Work" if reference else "Book",
            "isbn": digits + ean.calc_check_digit(digits),
            "yop": today.year - rng.randint(4, 10),
            "access_type": "Open" if number % 6 == 4 else "Controlled",
            "databases": DATABASE,
        }
    )
    segments = [place[0].upper() + place[1:] for place in names.PLACES] if reference else names.CHAPTERS
    for place, segment in enumerate(segments, 1):
        data_type = "Reference_Item" if reference else "Book_Segment"
        catalog.add_item(f"{key}.{place}", name=segment, data_type=data_type, title_id=key)


def network(customer_id: str) -> str:
    """The first three octets of an institution's IP addresses, from the range that is kept for tests."""
    return f"198.18.{list(names.INSTITUTIONS).index(customer_id)}"


def write_tables(catalog: Catalog, folder: Path) -> None:
    consortium, consortium_name = names.CONSORTIUM
    institutions = [
        {
            "customer_id": key,
            "name": name,
            "country": country,
            "ip_ranges": f"{network(key)}.0/24",
            "member_of": consortium if member else "",
            "contacts": f"library@{key}.example",
            "renewal_date": add_months(dt.date.today(), (3, 3, 6, 1, 3, 9)[place % 6]),
            "account_owner": "UK sales" if country == "GB" else "International sales",
        }
        for place, (key, (name, country, _, member)) in enumerate(names.INSTITUTIONS.items())
    ]
    tables: dict[str, list[Row]] = {
        "databases": [{"id": DATABASE, "name": DATABASE_NAME, "data_type": "Database_Aggregated"}],
        "titles": catalog.titles,
        "items": catalog.items,
        "institutions": [{"customer_id": consortium, "name": consortium_name, "country": "GB"}, *institutions],
        "partners": [{"id": names.PARTNER[0], "name": names.PARTNER[1], "publishers": names.PARTNER[1]}],
    }
    for kind, rows in tables.items():
        with (folder / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
            writer.writeheader()
            writer.writerows(rows)
