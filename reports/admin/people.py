from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from reports.accounts import links, recovery, roles
from reports.accounts.sessions import end_sessions
from reports.admin.base import Editable, Revocable
from reports.admin.site import site
from reports.core import change_log
from reports.core.errors import UserError
from reports.models import Role, User
from reports.models.tokens import UserToken


@admin.register(User, site=site)
class UserAdmin(Editable):
    section = "People"
    can_add = False
    exclude = ("password", "groups", "user_permissions", "is_superuser")
    list_display = ("email", "name", "is_staff", "is_active", "last_login")
    list_filter = ("is_staff", "is_active")
    search_fields = ("email", "name")
    ordering = ("email",)
    actions = ("show_password_link", "remove_second_factor", "sign_out")
    note = "People join by invitation. Staff see and may change everything, except libraries' costs."

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        own = ("is_staff", "is_active") if obj == request.user else ()  # So that some staff always remain.
        return ("email", *own, "date_joined", "last_login")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj != request.user and super().has_delete_permission(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """An account's jobs, tokens and roles go with it, also those that staff cannot delete one by one."""
        listed, counts, _, protected = super().get_deleted_objects(objs, request)
        return listed, counts, {"your own account"} if request.user in objs else set(), protected

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_superuser = obj.is_staff  # There is one kind of staff.
        obj.save()

    @admin.action(description="Show a link that sets a new password")
    def show_password_link(self, request: HttpRequest, queryset: QuerySet[User]) -> HttpResponse:
        for user in queryset:
            change_log.record(user, "Showed a password link")
        context = {"title": "Password links", "links": [(user, links.password_link(user)) for user in queryset]}
        return render(request, "admin/password_links.html", {**site.each_context(request), **context})

    @admin.action(description="Turn off two-factor sign-in, after a lost phone")
    def remove_second_factor(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            recovery.turn_off_second_factor(user, request.session.session_key)
        self.message_user(request, "Two-factor sign-in is off for these people, and they are signed out.")

    @admin.action(description="Sign out everywhere")
    def sign_out(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            end_sessions(user, keep=request.session.session_key)
            change_log.record(user, "Signed out everywhere")
        self.message_user(request, "These people are signed out.")


class _RoleForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        user, institution = self.cleaned_data.get("user"), self.cleaned_data.get("institution")
        provider = institution.provider if institution else self.cleaned_data.get("provider")
        try:
            if user and provider:
                roles.check_side(provider, [user.email], self.cleaned_data.get("kind", ""))
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


@admin.register(Role, site=site)
class RoleAdmin(Editable):
    section = "People"
    form = _RoleForm
    list_display = ("user", "kind", "provider", "institution", "partner")
    list_select_related = ("user", "provider", "institution", "partner")
    list_filter = ("kind",)
    search_fields = ("user__email", "user__name", "institution__name", "provider__name")
    raw_id_fields = ("user", "institution", "partner")
    note = "A publisher or analyst has a provider. A librarian or a consortium's manager has an institution."

    def save_model(self, request: Any, obj: Role, form: Any, change: bool) -> None:
        obj.save()
        if obj.institution and {"user", "institution"} & set(form.changed_data):
            roles.announce(obj.institution, [obj.user.email], f"added by {request.user.email}")


class TokenAdmin(Revocable):
    exclude = ("digest",)
    readonly_fields = ("hint", "created_at")


@admin.register(UserToken, site=site)
class UserTokenAdmin(TokenAdmin):
    section = "People"
    list_display = ("name", "user", "scope", "last_used_at", "revoked_at")
    list_select_related = ("user",)
    search_fields = ("name", "user__email", "hint")
