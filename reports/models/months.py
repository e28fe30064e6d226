import datetime as dt
from functools import cached_property
from typing import Self

from django.db import models

from reports.models.fields import StoredFilesField
from reports.models.institutions import Institution
from reports.models.platforms import Platform

_IMPORTED = models.Q(state="open", has_imports=True, unpublished_at=None)


class MonthQuerySet(models.QuerySet["Month"]):
    def published(self) -> Self:
        """The months that reach reports, with counted or imported figures. Closed ones still do."""
        return self.filter(~models.Q(state=Month.State.OPEN) | _IMPORTED)

    def published_from_logs(self) -> Self:
        return self.exclude(state=Month.State.OPEN)

    def imported(self) -> Self:
        return self.filter(_IMPORTED)

    def unpublished(self) -> Self:
        """Those that wait to be published."""
        only_for_imports = models.Q(imports_revision__gt=0, basis=0, unpublished_at=None)
        return self.filter(state=Month.State.OPEN).exclude(_IMPORTED).exclude(only_for_imports)

    def keep_host_types(self) -> None:
        """Call it before a platform's host types change. Reports read from them what is Other_Free_To_Read."""
        months = self.published_from_logs().filter(of_repository=None)
        for platform in Platform.objects.filter(pk__in=months.values("platform")):
            months.filter(platform=platform).update(of_repository=platform.is_repository)

    def between(self, first: dt.date, last: dt.date) -> Self:
        """With their versions, as `Usage.objects.of` needs them."""
        return self.filter(start__range=(first, last)).select_related("version")


class Month(models.Model):
    class State(models.TextChoices):
        OPEN = "open"
        PUBLISHED = "published"
        CLOSED = "closed"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="months")
    start = models.DateField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    # The one pointer that switches readers from the old figures to the new. Null: nothing was counted.
    version = models.ForeignKey("Version", models.SET_NULL, null=True, editable=False, related_name="+")
    published_at = models.DateTimeField(null=True, blank=True)
    changed_at = models.DateTimeField(null=True, blank=True, help_text="When it was published or last restated.")
    unpublished_at = models.DateTimeField(null=True, blank=True, help_text="Set while it is taken back.")
    partial_reason = models.TextField(blank=True, help_text="Why some of its usage is lost for good.")
    of_repository = models.BooleanField(
        null=True, editable=False, help_text="Whether its platform was a repository. Null: as it is today."
    )
    holds = models.JSONField(default=list, editable=False, help_text="What keeps it from publishing itself.")
    pending_reasons = models.JSONField(default=list, editable=False, help_text="Why it is being counted again.")
    basis = models.BigIntegerField(default=0, editable=False, help_text="The sum of its days' counted revisions.")
    has_imports = models.BooleanField(default=False, db_default=False, editable=False)
    imports_revision = models.IntegerField(
        default=0, db_default=0, editable=False, help_text="It rises whenever its imported figures may have changed."
    )

    objects = MonthQuerySet.as_manager()

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint(fields=["platform", "start"], name="one_month")]

    def __str__(self) -> str:
        return f"{self.start:%Y-%m}"

    @property
    def is_imported(self) -> bool:
        """Whether libraries get its imports. To counting it is then still open."""
        return self.has_imports and self.state == Month.State.OPEN and not self.unpublished_at

    @property
    def shown_state(self) -> str:
        return Month.State.PUBLISHED if self.is_imported else self.state

    @property
    def lost_its_imports(self) -> bool:
        """Nothing was counted in it either, so it is kept only for what libraries were told."""
        is_blank = self.state == Month.State.OPEN and not (self.has_imports or self.basis or self.unpublished_at)
        return is_blank and self.imports_revision > 0

    @cached_property
    def gaps_met(self) -> set[str]:
        """What its imports lacked, for all that was read through this instance. A page tells its reader."""
        return set()


class VersionQuerySet(models.QuerySet["Version"]):
    def wanted(self, touched_since: dt.datetime | None = None) -> Self:
        """Those that a month or another model's row has a key to, those touched since then, and their bases."""
        named = models.Q(touched_at__gte=touched_since) if touched_since else models.Q(pk__in=[])
        for link in self.model._meta.get_fields(include_hidden=True):
            # A version's own rows have keys that do nothing.
            if isinstance(link, models.ManyToOneRel) and link.on_delete is not models.DO_NOTHING:
                keys = link.field.model._base_manager.values(link.field.name)
                named |= models.Q(pk__in=keys) if link.field.model is not self.model else models.Q()
        return self.filter(named | models.Q(pk__in=self.filter(named).values("base")))

    def with_layers(self) -> set[int]:
        """The ids of these, and of the versions that hold their rows."""
        return {pk for own, layers in self.values_list("pk", "layers") for pk in (own, *layers)}


class Version(models.Model):
    """One complete set of a month's figures. They never change, and stay a while after they are replaced.

    Its usage rows lie in layers. The first is a whole month, and each further one holds only the rows that differ.
    """

    month = models.ForeignKey(Month, models.CASCADE, related_name="versions")
    counts = StoredFilesField(default=dict, help_text="The files that add up to it, each with the days that do.")
    has_rows = models.BooleanField(default=True, help_text="An open month gets its rows when somebody reads them.")
    base = models.ForeignKey(
        "self", models.SET_NULL, null=True, related_name="+", help_text="Until then, the last version that has rows."
    )
    layers = models.JSONField(default=list, help_text="The versions that hold its rows. Empty: it alone does.")
    rolled_up = models.JSONField(default=list, help_text="The institutions that have rows at title level.")
    touched_at = models.DateTimeField(auto_now=True, help_text="When it was last written to, or replaced.")

    objects = VersionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Version {self.pk} of {self.month}"

    @property
    def layer_ids(self) -> list[int]:
        """From the bottom up."""
        return self.layers or [self.pk]


class Restatement(models.Model):
    """A change to what libraries get for a published month."""

    class Kind(models.TextChoices):
        RESTATED = "restated"
        UNPUBLISHED = "unpublished", "Taken back"
        REPUBLISHED = "republished", "Published again"
        PARTIAL = "partial", "Incomplete"
        COMPLETE = "complete"

    kind = models.CharField(max_length=12, choices=Kind, default=Kind.RESTATED, db_default=Kind.RESTATED)
    month = models.ForeignKey(Month, models.CASCADE, related_name="restatements")
    created_at = models.DateTimeField(auto_now_add=True)
    reason = models.TextField(help_text="Librarians and harvesters see this.")
    institutions = models.ManyToManyField(Institution, blank=True, related_name="restatements")
    world = models.BooleanField("changed The World", default=True)

    class Meta:
        ordering = ["-created_at", "-id"]

    def __str__(self) -> str:
        return f"{self.month}: {self.note}"

    @property
    def note(self) -> str:
        return self.reason if self.kind == self.Kind.RESTATED else f"{self.get_kind_display()}: {self.reason}"
