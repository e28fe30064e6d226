from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils.module_loading import import_string

from reports.counter import vocabulary
from reports.models.catalog import Database, Item, Title
from reports.models.fields import CodeField, SubdivisionField
from reports.models.institutions import Institution
from reports.models.months import Month, Version

LEVELS = ("item", "title", "summary")
RELEASES = ("both", "5.1", "5")


class UsageQuerySet(models.QuerySet["Usage"]):
    def of(
        self, months: Iterable[Month], audience: Institution | None, *, level: str = "item", release: str = "5.1"
    ) -> Self:
        """The rows of one institution or consortium, or with None of The World. Name the coarsest level that serves."""
        versions = _with_rows(months)
        layers: dict[str, list[int]] = defaultdict(list)
        for version in versions:
            stored = level != "title" or audience is None or audience.pk in version.rolled_up
            layers[level if stored else "item"] += version.layer_ids
        wanted = Q(pk__in=[])
        for stored_level, ids in layers.items():
            wanted |= Q(version__in=ids, level=stored_level, audience=audience)
        return self.filter(wanted, release__in=("both", release))._not_replaced(versions)

    def of_each(
        self, months: Iterable[Month], audiences: Iterable[Institution], *, level: str = "item", release: str = "5.1"
    ) -> Self:
        """The rows of several institutions, to be grouped by `audience`. Their sum is no consortium's total."""
        return self.of_versions(_with_rows(months)).filter(
            audience__in=audiences, level="summary" if level == "summary" else "item", release__in=("both", release)
        )

    def of_versions(self, versions: Sequence[Version]) -> Self:
        """Every audience, level and release, of at most one version of each month."""
        return self.filter(version__in=[pk for each in versions for pk in each.layer_ids])._not_replaced(versions)

    def _not_replaced(self, versions: Sequence[Version]) -> Self:
        if not (upper := [pk for version in versions for pk in version.layer_ids[1:]]):
            return self
        return self.filter(~Exists(ReplacedRow.objects.filter(usage=OuterRef("pk"), version__in=upper)))


def _with_rows(months: Iterable[Month]) -> list[Version]:
    months = list(months)
    for month in months:
        if month.version and not month.version.has_rows:
            import_string(settings.USAGE_WRITER)(month)
    return [month.version for month in months if month.version]


def link(model: type[models.Model], **options: Any) -> Any:
    # A constraint or an index for each key would multiply the time it takes to write a month.
    return models.ForeignKey(model, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+", **options)


class Counts(models.Model):
    """A column for each metric."""

    total_item_investigations = models.IntegerField(default=0)
    total_item_requests = models.IntegerField(default=0)
    unique_item_investigations = models.IntegerField(default=0)
    unique_item_requests = models.IntegerField(default=0)
    unique_title_investigations = models.IntegerField(default=0)
    unique_title_requests = models.IntegerField(default=0)
    limit_exceeded = models.IntegerField(default=0)
    no_license = models.IntegerField(default=0)
    searches_platform = models.IntegerField(default=0)
    searches_automated = models.IntegerField(default=0)
    searches_federated = models.IntegerField(default=0)
    searches_regular = models.IntegerField(default=0)
    ai_responses_generated = models.IntegerField(default=0)
    total_ai_investigations = models.IntegerField(default=0)
    total_ai_requests = models.IntegerField(default=0)
    unique_ai_investigations = models.IntegerField(default=0)
    unique_ai_requests = models.IntegerField(default=0)

    class Meta:
        abstract = True


class Usage(Counts):
    """A month's counts for one audience and one combination of attributes. Read it through `of` or `of_each`.

    One month's rows may lie in several versions, so group them by `version__month`.

    Within one audience, level and release every metric, the unique ones too, adds up over any of the keys.
    Unique_Title lies on the row of one of the title's items, and unique metrics never on a component's row.

    Levels hold the same figures in less detail. `title` has no item, except one that has no title, and no
    component, item_type or subdivision. `summary` also has no title, item, YOP or Section_Type. Only `item` and
    `summary` have the country.

    Rows without content have no YOP or Access_Type. Searches_Platform and AI_Responses_Generated have the
    data_type Platform. A database's searches, and denials that name no content, have a database and no data_type.
    The denial of a whole journal has a title and no item.
    """

    version = link(Version)
    audience = link(Institution, null=True, help_text="Null is The World.")
    level = CodeField(LEVELS)
    release = CodeField(RELEASES, help_text="Most usage counts alike in both releases, and is stored once.")

    title = link(Title, null=True)
    item = link(Item, null=True)
    component = link(Item, null=True)
    database = link(Database, null=True)
    data_type = CodeField(vocabulary.DATA_TYPES, null=True, help_text="The title's, or without one the item's.")
    item_type = CodeField(vocabulary.DATA_TYPES, null=True)
    yop = models.SmallIntegerField(null=True)
    access_type = CodeField(vocabulary.ACCESS_TYPES, null=True)
    r5_access_type = CodeField(
        vocabulary.R5_ACCESS_TYPES, null=True, help_text="Other_Free_To_Read is Controlled outside a repository's IR."
    )
    section_type = CodeField(vocabulary.SECTION_TYPES, null=True)
    access_method = CodeField(vocabulary.ACCESS_METHODS)
    attributed = models.BooleanField(default=True)
    country = models.CharField(max_length=2, blank=True, help_text="Only The World has it.")
    subdivision = SubdivisionField(null=True, help_text="It lies in `country`.")

    objects = UsageQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "usage"
        indexes = [
            models.Index(fields=["version", "level", "audience", "title", "item"], name="usage_lookup"),
            # Finds an item's public figures, also in months when it had another title.
            models.Index(
                fields=["version", "level", "audience", "item"],
                condition=Q(audience=None, item__isnull=False),
                name="usage_of_item",
            ),
        ]

    def __str__(self) -> str:
        return f"Usage row {self.pk}"


class ReplacedRow(models.Model):
    """A layer hides this row of a layer below it. It has a row of its own in its place, unless the usage is gone."""

    version = link(Version)
    usage = link(Usage)

    class Meta:
        indexes = [
            models.Index(fields=["usage", "version"], name="replaced_lookup"),
            models.Index(fields=["version"], name="replaced_by_version"),
        ]

    def __str__(self) -> str:
        return f"Usage row {self.usage_id}, replaced in version {self.version_id}"
