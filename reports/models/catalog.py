"""What a platform offers. `key` is the id that its tables and logs use. Stored usage points here, so nothing goes."""

import datetime as dt
from collections.abc import Iterable
from typing import Self

from django.db import models
from django.db.models.functions import Lower

from reports.counter import vocabulary
from reports.models.fields import ListField, choices
from reports.models.platforms import Platform


def _access_type() -> "models.CharField[str, str]":
    return models.CharField(max_length=16, choices=choices(vocabulary.ACCESS_TYPES), blank=True)


def _article_type() -> "models.CharField[str, str]":
    return models.CharField(max_length=24, choices=choices(vocabulary.ARTICLE_TYPES), blank=True)


def _funders() -> ListField:
    return ListField(db_default="", help_text="Each a name, a ROR id, a funder DOI, or Name (ROR:029chgv08).")


class Subject(models.Model):
    """A field within which journals are ranked by Usage Factor."""

    name = models.CharField(max_length=200, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def spelling(name: str) -> str:
        """The same for names that differ only in letter case or spaces."""
        return " ".join(name.casefold().split())

    @classmethod
    def named(cls, names: Iterable[str]) -> dict[str, Self]:
        """The subject of each name in any spelling. One that is new is made."""
        stored = list(cls.objects.order_by("-pk"))
        exact, known = {each.name: each for each in stored}, {cls.spelling(each.name): each for each in stored}
        found = {}
        for name in sorted(names):
            if cls.spelling(name) not in known:
                known[cls.spelling(name)] = cls.objects.get_or_create(name=name)[0]
            found[name] = exact.get(name) or known[cls.spelling(name)]
        return found


class Entry(models.Model):
    # The unique constraint's index starts with the platform.
    platform = models.ForeignKey(Platform, models.PROTECT, related_name="%(class)ss", db_index=False)
    key = models.TextField("id")
    name = models.TextField()
    from_log = models.BooleanField(default=False, help_text="Made from a log, not loaded from a catalog.")
    provisional_key = models.BooleanField(
        default=False,
        db_default=False,
        editable=False,
        help_text="From KBART or Crossref, so a table's id replaces it.",
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Database(Entry):
    # The database `All` takes denials and API searches that name none. A table's list cannot name this id.
    ALL_KEY = "|All|"

    data_type = models.CharField(max_length=24, choices=choices(vocabulary.DATABASE_TYPES))
    earlier_types = models.JSONField(
        default=list, blank=True, editable=False, help_text="Pairs of a month and the type before it, the oldest first."
    )
    publisher = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "key"], name="one_database_id")]

    def type_in(self, month: dt.date) -> str:
        return next((name for until, name in self.earlier_types if month.isoformat() < until), self.data_type)


class Title(Entry):
    data_type = models.CharField(max_length=24, choices=choices(vocabulary.TITLE_TYPES))
    publisher = models.TextField(blank=True)
    publisher_id = models.TextField(blank=True)
    doi = models.TextField("DOI", blank=True)
    isbn = models.CharField("ISBN", max_length=17, blank=True)
    print_issn = models.CharField("print ISSN", max_length=9, blank=True)
    online_issn = models.CharField("online ISSN", max_length=9, blank=True)
    uri = models.TextField("URI", blank=True)
    aliases = ListField()
    yop = models.PositiveSmallIntegerField("YOP", null=True, blank=True)
    access_type = _access_type()
    embargo_months = models.PositiveSmallIntegerField(null=True, blank=True)
    # From KBART. Each entry gives an `access_type` to the items published from `first` to `last`, within its moving
    # walls `free_after` and `free_for`. It holds from `valid_from` to `valid_until`, if the title has `title_access`.
    coverage = models.JSONField(null=True, blank=True, editable=False)
    subject = models.ForeignKey(Subject, models.SET_NULL, null=True, blank=True, related_name="titles")
    default_article_type = _article_type()
    databases = ListField()
    authors = ListField(db_default="", help_text="Of a book, written as an item's are.")
    funders = _funders()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "key"], name="one_title_id")]
        indexes = [models.Index(Lower("doi"), name="title_doi")]

    def free_coverage(self) -> list[dict[str, str]]:
        """The free rows of the newest KBART list, unless a later Access_Type overrules them."""
        return [
            entry
            for entry in self.coverage or ()
            if entry["access_type"] in ("Open", "Free_To_Read")
            and (entry["valid_until"], entry["title_access"]) == ("9999-12-31", self.access_type)
        ]


class Item(Entry):
    class Role(models.TextChoices):
        """Counting makes up the last two. They take YOP, Access_Type and databases from their title."""

        LISTED = "", "In the catalog"
        WHOLE = "whole", "A whole book"
        CONTENTS = "contents", "A book's table of contents"

    role = models.CharField(max_length=8, choices=Role, blank=True, default=Role.LISTED, editable=False)
    data_type = models.CharField(max_length=24, choices=choices(vocabulary.ITEM_TYPES))
    title = models.ForeignKey(Title, models.PROTECT, null=True, blank=True, related_name="items")
    doi = models.TextField("DOI", blank=True)
    uri = models.TextField("URI", blank=True)
    aliases = ListField()
    authors = ListField(help_text="Each a name, or as COUNTER writes it: Name (ORCID:0000-0002-1825-0097).")
    funders = _funders()
    publication_date = models.DateField(null=True, blank=True)
    yop = models.PositiveSmallIntegerField("YOP", null=True, blank=True)
    access_type = _access_type()
    segment_from = models.DateField(
        null=True, blank=True, help_text="The day from which use of its whole title includes it. Blank: always."
    )
    article_version = models.CharField(max_length=4, choices=choices(vocabulary.ARTICLE_VERSIONS), blank=True)
    article_type = _article_type()
    version_of = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="versions", db_index=False
    )
    component_of = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="components", db_index=False
    )
    databases = ListField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "key", "role"], name="one_item_id")]
        indexes = [
            models.Index(Lower("doi"), name="item_doi"),
            # Few items have these links, and leaving the others out shortens the lock of a large load.
            *(
                models.Index(fields=[link], condition=models.Q((f"{link}__isnull", False)), name=f"item_{link}")
                for link in ("version_of", "component_of")
            ),
        ]


class AccessChange(models.Model):
    """The Access_Type that an item, a title or (with neither) the platform states from a day on.

    On a given day the latest change holds, and before any change the `access_type` field does. So before that
    field takes a value that must not reach into the past, the old one is kept as a change dated `date.min`.
    A blank value passes the question on: from the item to its title, and from the title to the platform.
    """

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="access_changes")
    title = models.ForeignKey(Title, models.CASCADE, null=True, blank=True, related_name="access_changes")
    item = models.ForeignKey(Item, models.CASCADE, null=True, blank=True, related_name="access_changes")
    date = models.DateField()
    access_type = _access_type()
    explicit = models.BooleanField(default=False, help_text="From an access_changes table or a licence's start date.")

    class Meta:
        ordering = ["date", "id"]  # Of two changes on one day, the later holds.

    def __str__(self) -> str:
        return f"{self.access_type or 'Inherited'} from {self.date}"
