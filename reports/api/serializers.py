"""Records as /api/v1/ gives them. Ids and field names are those of the set-up files."""

from typing import Any

from rest_framework import serializers

from reports.models import Database, Institution, Item, Month, Platform, Title
from reports.models.fields import ListField
from reports.usage.parameters import MonthField


class Names(serializers.ListField):
    child = serializers.CharField()


def key_of(name: str) -> serializers.CharField:
    return serializers.CharField(source=f"{name}.key", allow_null=True)


class Record(serializers.ModelSerializer):
    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if isinstance(model_field, ListField):
            return Names, {}
        return super().build_standard_field(field_name, model_field)


class Keyed(Record):
    id = serializers.CharField(source="key")


class PlatformSerializer(Keyed):
    provider = serializers.CharField(source="provider.name")

    class Meta:
        model = Platform
        fields = ("id", "name", "provider", "host_types", "timezone", "ai_metrics", "registry_id")


class MonthSerializer(Record):
    month = MonthField(source="start")
    holds = Names(help_text="What keeps an open month from publishing itself.")
    state = serializers.ChoiceField(Month.State.choices, source="shown_state")
    imported = serializers.BooleanField(source="is_imported", help_text="Whether another service counted its figures.")

    class Meta:
        model = Month
        fields = ("month", "state", "published_at", "changed_at", "partial_reason", "holds", "imported")


class DatabaseSerializer(Keyed):
    class Meta:
        model = Database
        fields = ("id", "name", "data_type", "publisher")


class TitleSerializer(Keyed):
    subject = serializers.CharField(source="subject.name", allow_null=True)

    class Meta:
        model = Title
        fields = (
            "id", "name", "data_type", "publisher", "publisher_id", "doi", "isbn", "print_issn", "online_issn", "uri",
            "yop", "access_type", "embargo_months", "subject", "databases", "funders",
        )  # fmt: skip


class ItemSerializer(Keyed):
    title_id = key_of("title")
    version_of = key_of("version_of")
    component_of = key_of("component_of")

    class Meta:
        model = Item
        fields = (
            "id", "name", "data_type", "title_id", "doi", "uri", "aliases", "authors", "publication_date", "yop",
            "access_type", "article_version", "article_type", "version_of", "component_of", "databases", "funders",
        )  # fmt: skip


class InstitutionSerializer(Record):
    ip_ranges = serializers.SerializerMethodField(help_text="Those that are valid today.")
    member_of = serializers.SerializerMethodField(help_text="The consortia that it is in today.")

    class Meta:
        model = Institution
        fields = ("customer_id", "name", "ip_ranges", "identifiers", "ror", "isni", "ringgold", "country", "member_of")

    def get_ip_ranges(self, institution: Institution) -> list[str]:
        return list(dict.fromkeys(each.text for each in institution.ranges.all()))

    def get_member_of(self, institution: Institution) -> list[str]:
        return [each.consortium.customer_id for each in institution.memberships.all()]
