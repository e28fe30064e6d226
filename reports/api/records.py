"""Lists of platforms, months, the catalog and institutions."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django_filters import ChoiceFilter, FilterSet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import generics

from reports.api import serializers
from reports.api.base import PARTNER, PLATFORM, ApiView
from reports.models import AddressRange, Database, Institution, Item, Membership, Month, Platform, Title
from reports.usage.access import Scope, readable_platforms
from reports.usage.content import LOSS_FOR_PARTNERS


class Records(ApiView, generics.ListAPIView):
    """A subclass has an empty `queryset`, which tells the schema its model."""

    open_to_partners = True


class NameFilter(filters.FilterSet):
    search = filters.CharFilter("name", "icontains", label="Part of the name")


class EntryFilter(NameFilter):
    id = filters.CharFilter("key")


class DatabaseFilter(EntryFilter):
    class Meta:
        model = Database
        fields = ("data_type",)


class TitleFilter(EntryFilter):
    doi = filters.CharFilter(lookup_expr="iexact")
    subject = filters.CharFilter("subject__name")

    class Meta:
        model = Title
        fields = ("data_type", "isbn", "print_issn", "online_issn", "access_type")


class ItemFilter(EntryFilter):
    doi = filters.CharFilter(lookup_expr="iexact")
    title_id = filters.CharFilter("title__key")

    class Meta:
        model = Item
        fields = ("data_type", "access_type", "article_type")


class InstitutionFilter(NameFilter):
    class Meta:
        model = Institution
        fields = ("customer_id", "country", "ror")


@extend_schema(summary="List your platforms")
class Platforms(Records):
    queryset = Platform.objects.none()
    serializer_class = serializers.PlatformSerializer

    def get_queryset(self) -> QuerySet[Platform]:
        return readable_platforms(self.user, as_partner=True).select_related("provider")


class MonthFilter(FilterSet):
    state = ChoiceFilter(choices=Month.State.choices, method="in_state")

    def in_state(self, months: Any, name: str, state: str) -> QuerySet[Month]:
        """An imported month is published to its readers, and open only to counting."""
        if state == Month.State.OPEN:
            return months.unpublished()
        return (
            months.published().exclude(state=Month.State.CLOSED)
            if state == Month.State.PUBLISHED
            else months.filter(state=state)
        )


@extend_schema(summary="List months", description="Only publishers see open months.", parameters=[PLATFORM])
class Months(Records):
    queryset = Month.objects.none()
    serializer_class = serializers.MonthSerializer
    filterset_class = MonthFilter

    def get_queryset(self) -> QuerySet[Month]:
        platform = self.platform()
        months = Month.objects.filter(platform=platform)
        return months if self.user.manages(platform) else months.published()

    def paginate_queryset(self, queryset: Any) -> Any:
        months = list(super().paginate_queryset(queryset) or ())
        if not readable_platforms(self.user).filter(pk=self.platform().pk).exists():
            for month in months:
                month.partial_reason, month.holds = month.partial_reason and LOSS_FOR_PARTNERS, []
        return months


@extend_schema(summary="List databases", tags=["catalog"], parameters=[PLATFORM, PARTNER])
class Databases(Records):
    queryset = Database.objects.none()
    serializer_class = serializers.DatabaseSerializer
    filterset_class = DatabaseFilter

    def get_queryset(self) -> QuerySet[Database]:
        return self.content().databases.exclude(key=Database.ALL_KEY).order_by("key")


@extend_schema(summary="List titles", tags=["catalog"], parameters=[PLATFORM, PARTNER])
class Titles(Records):
    queryset = Title.objects.none()
    serializer_class = serializers.TitleSerializer
    filterset_class = TitleFilter

    def get_queryset(self) -> QuerySet[Title]:
        return self.content().titles.prefetch_related("subject").order_by("key")


@extend_schema(summary="List items", tags=["catalog"], parameters=[PLATFORM, PARTNER])
class Items(Records):
    queryset = Item.objects.none()
    serializer_class = serializers.ItemSerializer
    filterset_class = ItemFilter

    def get_queryset(self) -> QuerySet[Item]:
        items = self.content().items
        # A join would also be made for each row that a late page skips. And a link to another's item stays empty.
        links: list[Any] = ["title", *(Prefetch(name, items) for name in ("version_of", "component_of"))]
        return items.filter(role=Item.Role.LISTED).prefetch_related(*links).order_by("key")


@extend_schema(summary="List the institutions whose usage you may read", parameters=[PLATFORM])
class Institutions(Records):
    queryset = Institution.objects.none()
    serializer_class = serializers.InstitutionSerializer
    filterset_class = InstitutionFilter

    def get_queryset(self) -> QuerySet[Institution]:
        platform = self.platform()
        today = platform.today()
        current: list[Any] = [
            Prefetch("ranges", AddressRange.objects.on(today)),
            Prefetch("memberships", Membership.objects.on(today).select_related("consortium")),
        ]
        return Scope(platform, None, self.user).readable().prefetch_related(*current)
