"""Two providers with their people, made straight in the database: quick, for tests of pages and access."""

import datetime as dt

from reports.core.periods import parse_month
from reports.models import (
    Credential,
    Database,
    Institution,
    Item,
    Membership,
    Month,
    Platform,
    Provider,
    Role,
    Title,
    Usage,
    User,
    Version,
)

PASSWORD = "four unrelated words here"


def person(name, kind=None, **place):
    user = User.objects.create_user(f"{name}@example.org", PASSWORD)
    if kind:
        Role.objects.create(user=user, kind=kind, **place)
    return user


class World:
    def __init__(self):
        self.provider = Provider.objects.create(name="Test Press")
        self.platform = self.provider.platforms.create(key="test", name="Test Platform", host_types=["eJournal"])
        self.group = self.provider.institutions.create(customer_id="group", name="Library Group")
        self.north = self.provider.institutions.create(customer_id="north", name="North University")
        self.south = self.provider.institutions.create(customer_id="south", name="South College")
        Membership.objects.create(consortium=self.group, member=self.north)
        self.credential = Credential.objects.issue(self.north, api_key="key-of-north")

        # The rival has a customer with the same id, as real providers do.
        rival = Provider.objects.create(name="Rival Press")
        self.rival_platform = Platform.objects.create(provider=rival, key="rival", name="Rival Platform")
        self.rival_institution = Institution.objects.create(provider=rival, customer_id="north", name="Far Institute")

        self.staff = User.objects.create_superuser("staff@example.org", PASSWORD)
        self.publisher = person("publisher", "publisher", provider=self.provider)
        self.manager = person("manager", "manager", institution=self.group)
        self.librarian = person("librarian", "librarian", institution=self.north)
        self.neighbour = person("neighbour", "librarian", institution=self.south)
        self.analyst = person("analyst", "analyst", provider=self.provider)
        self.rival = person("rival", "publisher", provider=rival)
        self.rival_librarian = person("rival-librarian", "librarian", institution=self.rival_institution)

        ours = {"platform": self.platform}
        self.database = Database.objects.create(**ours, key="db1", name="First Collection", data_type="Database_Full")
        self.title = Title.objects.create(**ours, key="j1", name="River Studies", data_type="Journal")
        self.item = Item.objects.create(
            **ours, key="a1", name="Deltas", data_type="Article", title=self.title, yop=2024
        )
        self.month = self.published("2025-01")
        self.use(
            total_item_investigations=5, total_item_requests=2, unique_item_investigations=3, unique_item_requests=1
        )

    def published(self, month):
        month, created = Month.objects.get_or_create(platform=self.platform, start=parse_month(month))
        if created:
            month.state, month.version = Month.State.PUBLISHED, Version.objects.create(month=month)
            month.published_at = month.changed_at = dt.datetime(2025, 2, 4, tzinfo=dt.UTC)
            month.save()
        return month

    def use(self, month="2025-01", audiences=None, **columns):
        """Store one row at every level. By default it is `item`'s, for North, its consortium and The World."""
        item = columns.pop("item", self.item)
        row = {"version": self.published(month).version, "release": "both", "access_method": "Regular"}
        if item:
            row |= {"item": item, "title": item.title, "item_type": item.data_type, "yop": item.yop or 1}
            row |= {"data_type": (item.title or item).data_type, "database": self.database}
            row |= {"access_type": "Controlled", "r5_access_type": "Controlled", "section_type": "Article"}
        row |= columns
        by_title = row | {"item": None if row.get("title") else item, "item_type": None, "subdivision": None}
        summary = by_title | dict.fromkeys(["title", "item", "yop", "section_type"])
        Usage.objects.bulk_create(
            Usage(level=level, audience=audience, **values)
            for audience in audiences or (self.north, self.group, None)
            for level, values in (("item", row), ("title", by_title | {"country": ""}), ("summary", summary))
            if level != "title" or audience is None
        )
