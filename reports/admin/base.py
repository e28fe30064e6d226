"""What the admin's pages share. Staff need no further permissions, and each page says what it allows."""

from typing import Any

from auditlog.registry import auditlog
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.core.paginator import Paginator
from django.db.models import QuerySet, URLField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.text import capfirst


class Permissions:
    can_add = can_change = can_delete = True

    def has_module_permission(self, request: Any) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_staff

    def has_add_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_staff and self.can_add

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_staff and self.can_change

    def has_delete_permission(self, request: Any, obj: Any = None) -> bool:
        return request.user.is_staff and self.can_delete


class Editable(Permissions, admin.ModelAdmin):
    section: str
    label = ""  # In place of the model's name.
    note = ""  # Shown under the heading.
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    formfield_overrides = {URLField: {"assume_scheme": "https"}}

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """An excluded field is a secret, which a filter in the URL would give away letter by letter."""
        return lookup.split("__")[0] not in (self.exclude or ()) and super().lookup_allowed(lookup, value, request)

    @property
    def list_name(self) -> str:
        return self.label or str(capfirst(self.opts.verbose_name_plural))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": self.list_name, "list_name": self.list_name, "note": self.note}
        return super().changelist_view(request, context)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        return super().delete_view(request, object_id, {"list_name": self.list_name})

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any) -> Any:
        context.update(list_name=self.list_name, note=self.note, tracked=auditlog.contains(self.model))
        return super().render_change_form(request, context, *args, **options)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """The record of changes also has those made outside the admin."""
        query = {"content_type__id__exact": ContentType.objects.get_for_model(self.model).pk, "object_pk": object_id}
        return redirect(reverse("admin:auditlog_logentry_changelist", query=query))


class ReadOnly(Editable):
    can_add = can_change = can_delete = False


class Loaded(Editable):
    """Made by loading set-up files, which keeps dated history and has months counted again.

    Only `editable` fields change here, and counting must read none of them.
    """

    can_add = can_delete = False
    editable: tuple[str, ...] = ()
    note = "What affects counting is changed on the platform's set-up pages, which keep its history and count again."

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [field.name for field in self.opts.fields if not field.primary_key and field.name not in self.editable]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.save(update_fields=form.changed_data)  # A load may be writing the others.


class Revocable(ReadOnly):
    actions = ("revoke",)
    can_delete = True
    list_filter = (("revoked_at", admin.EmptyFieldListFilter),)

    @admin.action(description="Revoke selected %(verbose_name_plural)s")
    def revoke(self, request: HttpRequest, queryset: QuerySet) -> None:
        for each in queryset:
            each.revoke()
        self.message_user(request, f"Revoked {len(queryset)}.")


class FirstRows(Paginator):
    """For tables that take seconds to count."""

    MOST = 10_000

    @cached_property
    def count(self) -> int:
        return self.object_list.order_by()[: self.MOST].count()  # type: ignore[attr-defined]
