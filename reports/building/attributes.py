"""Turns the stored keys of usage into the attributes that a report shows."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from reports.building.query import access_types, key_fields, repository_months
from reports.building.request import ReportRequest
from reports.counter import columns as col
from reports.counter import data_types
from reports.counter import vocabulary as v
from reports.counter.countries import iso_code
from reports.models import Database, Institution

_OF_DATABASE = (*v.DATABASE_SEARCH_METRICS, *v.DENIAL_METRICS)


class Place(NamedTuple):
    """Where one metric of a stored row goes."""

    position: int
    metric: str
    attributes: tuple[str, ...]
    on_component: bool


class Placer:
    def __init__(self, request: ReportRequest) -> None:
        self._request = request
        self._fields = key_fields(request)
        self._repository_months = repository_months(request)
        # Millions of rows have only a few distinct keys.
        self.places = lru_cache(maxsize=10_000)(self._places)

    def _places(self, key: tuple[Any, ...], whole_book: bool) -> list[Place]:
        request, places = self._request, []
        stored = dict(zip(self._fields, key, strict=True))
        shared = self._attributes(stored)
        for position, metric in enumerate(request.metrics):
            data_type = self._data_type(stored, metric, whole_book)
            if data_type is None:
                continue
            section = "" if metric in v.TITLE_METRICS else stored.get("section_type") or _section_type(data_type)
            values = {**shared, "Data_Type": data_type, "Section_Type": section}
            on_component = metric in v.COMPONENT_METRICS and request.shows(*col.COMPONENT)
            places.append(Place(position, metric, tuple(values[name] for name in request.breakdowns), on_component))
        return places

    def _data_type(self, stored: dict[str, Any], metric: str, whole_book: bool) -> str | None:
        """None where the report leaves this metric of the row out."""
        release = self._request.release
        if "item_type" in stored:
            name = stored["item_type"]
            return release.whole_book_type if whole_book else release.item_types.get(name, name)
        name = stored.get("data_type") or ""
        if "database" not in stored:
            return release.data_types.get(name, name)
        database_type = self._databases[stored["database"]].type_in(stored["month"])
        if database_type == "Database_AI" and metric.endswith("_Requests"):
            return None  # It holds abstracts. The request is there as an investigation.
        name = database_type if metric in _OF_DATABASE else data_types.in_database(name, database_type)
        name = release.data_types.get(name, name)
        return name if name in self._request.filters.get("Data_Type", (name,)) else None

    def _attributes(self, stored: dict[str, Any]) -> dict[str, str]:
        access = access_types(self._request, of_repository=stored.get("month") in self._repository_months)
        return self.readers(stored) | {
            "YOP": f"{stored.get('yop') or 1:04}",
            "Access_Type": access[stored.get(self._request.release.access_field) or "Controlled"],
            "Access_Method": stored.get("access_method", ""),
        }

    def readers(self, stored: dict[str, Any]) -> dict[str, str]:
        """The attributes that say whose usage it is."""
        audience = stored.get("audience")
        name, customer_id, country = self._institutions[audience] if audience else (v.WORLD_NAME, v.WORLD_ID, "")
        country = stored.get("country") or iso_code(country)
        subdivision = stored.get("subdivision") or ""
        return {
            "Institution_Name": name,
            "Customer_ID": customer_id,
            "Country_Name": _country_name(country) if self._request.shows("Country_Name") else "",
            "Country_Code": country,
            "Subdivision_Name": _subdivision_name(subdivision) if self._request.shows("Subdivision_Name") else "",
            "Subdivision_Code": subdivision,
            "Attributed": "Yes" if stored.get("attributed") else "No",
        }

    @cached_property
    def _databases(self) -> dict[int, Database]:
        return self._request.platform.databases.in_bulk()

    @cached_property
    def _institutions(self) -> dict[int, tuple[str, str, str]]:
        institutions = Institution.objects.filter(provider=self._request.platform.provider_id)
        return {row[0]: row[1:] for row in institutions.values_list("pk", "name", "customer_id", "country")}


def _section_type(data_type: str) -> str:
    """For a denial that names only a title. Release 5 has no row without a Section_Type, but for Unique_Title."""
    return "Article" if data_type in v.SERIAL_TYPES else "Book" if data_type == "Book" else "Other"


def _country_name(code: str) -> str:
    import pycountry  # Slow to import, and few reports need it.

    country = pycountry.countries.get(alpha_2=code)
    return country.name if country else code


def _subdivision_name(code: str) -> str:
    import pycountry

    subdivision = pycountry.subdivisions.get(code=code) if code else None
    # The list adds other names and codes in brackets: "Wales [Cymru GB-CYM]".
    return subdivision.name.partition(" [")[0] if subdivision else code
