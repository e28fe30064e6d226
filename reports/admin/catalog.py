from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from reports.admin.base import Editable, Loaded, ReadOnly
from reports.admin.site import site
from reports.models import AccessChange, Database, Item, Subject, Title

_MOST_NAMED = 50


class SubjectForm(forms.ModelForm):
    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        others = Subject.objects.exclude(pk=self.instance.pk)
        if same := next((each for each in others if Subject.spelling(each.name) == Subject.spelling(name)), None):
            raise forms.ValidationError(f"There is a subject {same} already. Two would split its ranking.")
        return name


@admin.register(Subject, site=site)
class SubjectAdmin(Editable):
    form = SubjectForm
    actions = ("merge",)
    section = "Lists"
    search_fields = ("name",)
    note = "Journals are ranked by Usage Factor within their subject. This list is not the standard's Appendix D."

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Its journals would silently drop out of their ranking."""
        deleted, counts, permissions, protected = super().get_deleted_objects(objs, request)
        titles = Title.objects.filter(subject__in=list(objs)).select_related("platform", "subject").order_by("name")
        named = [f"{each} on {each.platform} has the subject {each.subject}" for each in titles[:_MOST_NAMED]]
        more = titles.count() - len(named)
        return deleted, counts, permissions, [*protected, *named, *([f"{more:,} more titles"] if more else [])]

    @admin.action(description="Merge selected subjects into the one with most titles")
    def merge(self, request: HttpRequest, queryset: QuerySet[Subject]) -> None:
        kept, *others = queryset.annotate(count=Count("titles")).order_by("-count", "pk")
        Title.objects.filter(subject__in=others).update(subject=kept)
        queryset.exclude(pk=kept.pk).delete()
        self.message_user(request, f"Subjects merged into {kept}: {len(others)}.")


class EntryAdmin(Loaded):
    section = "Catalog"
    list_display = ("name", "key", "data_type", "platform")
    list_select_related = ("platform",)
    list_filter = ("platform", "data_type", "from_log")
    search_fields = ("key__exact", "doi__exact", "name")
    search_help_text = "An id, a DOI, or words of the name."
    ordering: ClassVar[tuple[str, ...]] = ("platform_id", "key")
    sortable_by = ()  # No index serves another order, and there may be millions.


@admin.register(Database, site=site)
class DatabaseAdmin(EntryAdmin):
    editable = ("name", "publisher")
    search_fields = ("key__exact", "name")  # type: ignore[assignment]
    search_help_text = "An id, or words of the name."


@admin.register(Title, site=site)
class TitleAdmin(EntryAdmin):
    editable = ("name", "publisher", "publisher_id", "subject", "default_article_type", "funders")


@admin.register(Item, site=site)
class ItemAdmin(EntryAdmin):
    editable = ("name", "authors", "funders", "article_type", "article_version")
    ordering = ("platform_id", "key", "role")


@admin.register(AccessChange, site=site)
class AccessChangeAdmin(ReadOnly):
    section = "Catalog"
    list_display = ("__str__", "platform", "title", "item")
    list_select_related = ("platform", "title", "item")
    list_filter = ("platform",)
    search_fields = ("item__key__exact", "title__key__exact")
    search_help_text = "The id of an item or a title."
    ordering = ("-id",)
    sortable_by = ()
    note = Loaded.note
