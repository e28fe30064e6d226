"""The tables whose rows a change's journal holds."""

from functools import cache
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Field, Model

from ingest.models import AgentPattern, Finding, Log, Override, Source
from ingest.models.setup import SetupRevision
from reports.models import (
    AccessChange,
    AddressRange,
    Database,
    GeoIpFile,
    Institution,
    Item,
    Membership,
    Partner,
    Platform,
    Provider,
    Subject,
    Title,
)
from reports.models.fields import StoredFileField
from reports.models.sso import IdentityProvider

Table = type[Model]

# Each table of the set-up, before those that refer to it.
# With each goes the lookup from a row to the platforms that it concerns. None: every platform.
SET_UP: dict[Table, str | None] = {
    Provider: "platforms",
    Platform: "pk",
    Source: "platform",
    Log: "platform",
    Override: "platform",
    GeoIpFile: "platform",
    Database: "platform",
    Title: "platform",
    Item: "platform",
    AccessChange: "platform",
    Partner: "platform",
    Subject: "titles__platform",
    Institution: "provider__platforms",
    AddressRange: "institution__provider__platforms",
    Membership: "member__provider__platforms",
    AgentPattern: None,
}
OF_PROVIDER = (Institution, AddressRange, Membership)
CATALOG = (Item, Title, Database)
# Loads delete these rows and write them anew. A row with the same values here is the same row.
NATURAL_KEYS: dict[Table, tuple[str, ...]] = {
    AddressRange: ("institution_id", "first", "last", "valid_from"),
    Membership: ("member_id", "consortium_id", "valid_from"),
    AccessChange: ("platform_id", "title_id", "item_id", "date"),
}
# Jobs write these, so they are results and no set-up.
_RESULTS: dict[Table, set[str]] = {
    Log: {"error", "lines", "first_day", "last_day", "timezone"},
    Source: {"watch_problem"},
    SetupRevision: {"number"},
}


@cache
def recorded() -> dict[str, Table]:
    """By name: the set-up, and what a merge or a deletion takes along, such as credentials and roles."""
    dependants = (model for model in apps.get_models(include_auto_created=True) if _depends_on_set_up(model))
    found: list[Table] = [*SET_UP, SetupRevision, *dependants]
    return {model._meta.db_table: model for model in found}


def _depends_on_set_up(model: Table) -> bool:
    fields = model._meta.concrete_fields
    if model is Finding or any(isinstance(field, StoredFileField) for field in fields):
        return False  # Counting makes findings anew, and the sweep takes a file that no row names.
    owners = (Institution, IdentityProvider, Partner, Override, *CATALOG)
    return isinstance(model._meta.pk, models.AutoField) and any(
        field.related_model in owners and field.remote_field.on_delete != models.DO_NOTHING
        for field in fields
        if field.remote_field
    )


@cache
def columns(model: Table) -> "dict[str, Field[Any, Any]]":
    return {str(field.column): field for field in model._meta.concrete_fields}


def is_result(model: Table, column: str) -> bool:
    return column == "job_id" or column in _RESULTS.get(model, ())
