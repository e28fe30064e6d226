from django import forms
from django.contrib import admin

from reports.admin.base import Loaded, ReadOnly, Revocable
from reports.admin.site import site
from reports.core import email_addresses
from reports.models import AddressRange, Credential, Institution, Membership
from reports.models.harvests import Harvest


class _InstitutionForm(forms.ModelForm):
    def clean_contacts(self) -> list[str]:
        return email_addresses.cleaned(self.cleaned_data["contacts"] or "")


@admin.register(Institution, site=site)
class InstitutionAdmin(Loaded):
    section = "Customers"
    form = _InstitutionForm
    editable = ("name", "contacts", "ringgold", "renewal_date", "account_owner")
    list_display = ("name", "customer_id", "provider", "country")
    list_select_related = ("provider",)
    list_filter = ("provider",)
    search_fields = ("name", "customer_id")


@admin.register(AddressRange, site=site)
class AddressRangeAdmin(ReadOnly):
    section = "Customers"
    list_display = ("text", "institution", "valid_from", "valid_until")
    list_select_related = ("institution",)
    search_fields = ("text", "institution__name", "institution__customer_id")
    note = Loaded.note


@admin.register(Membership, site=site)
class MembershipAdmin(ReadOnly):
    section = "Customers"
    list_display = ("member", "consortium", "valid_from", "valid_until")
    list_select_related = ("member", "consortium")
    search_fields = ("member__name", "consortium__name")
    note = Loaded.note


@admin.register(Credential, site=site)
class CredentialAdmin(Revocable):
    section = "Customers"
    exclude = ("api_key", "requestor_id", "api_key_digest", "requestor_id_digest")
    readonly_fields = ("created_at",)
    list_display = ("__str__", "created_at", "last_used_at", "revoked_at")
    list_select_related = ("institution",)
    search_fields = ("institution__name", "institution__customer_id")


@admin.register(Harvest, site=site)
class HarvestAdmin(ReadOnly):
    section = "Customers"
    list_display = ("time", "institution", "resource", "release", "status")
    list_select_related = ("institution",)
    search_fields = ("institution__name", "institution__customer_id")
    ordering = ("-id",)
