"""Model fields that are plain values in Python and compact or secret in the database."""

import base64
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

from reports.counter.countries import subdivision_code, subdivision_number


def choices(values: Iterable[str]) -> list[tuple[str, str]]:
    return [(value, value) for value in values]


class CodeField(models.Field):
    """One of a few names, stored as its position in `names`."""

    def __init__(self, names: Iterable[str], **options: Any) -> None:
        self.names = tuple(names)
        super().__init__(**options)

    def deconstruct(self) -> Any:
        name, path, args, options = super().deconstruct()
        return name, path, args, {**options, "names": self.names}

    def get_internal_type(self) -> str:
        return "SmallIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> str | None:
        return None if value is None else self.names[value]

    def get_prep_value(self, value: str | None) -> int | None:
        return None if value is None else self.names.index(value)


class SubdivisionField(models.Field):
    """A code of ISO 3166-2, such as CA-QC, stored as a number."""

    def get_internal_type(self) -> str:
        return "IntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> str | None:
        return None if value is None else subdivision_code(value)

    def get_prep_value(self, value: str | None) -> int | None:
        return subdivision_number(value) if value else None


class ListField(models.Field):
    """An ordered list of names, stored as a table's cell holds it: separated by `|`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"default": list, "blank": True, **options})

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: Any) -> list[str]:
        return self.to_python(value)

    def to_python(self, value: str | list[str] | None) -> list[str]:
        if isinstance(value, list):
            return value
        return [part.strip() for part in (value or "").split("|") if part.strip()]

    def get_prep_value(self, value: str | list[str]) -> str:
        return value if isinstance(value, str) else "|".join(value)

    def value_from_object(self, obj: models.Model) -> Any:
        return self.get_prep_value(getattr(obj, self.attname))


class _SameColumn(models.Field):
    """Migrations see the plain field that comes after this among the bases, so using one alters no table."""

    def deconstruct(self) -> Any:
        name, _, args, options = super().deconstruct()
        return name, f"django.db.models.{type(self).__bases__[-1].__name__}", args, options


class StoredFileField(_SameColumn, models.TextField):
    """The name of a file in the storage. The sweep spares, and a backup holds, only what a field of this type names."""


class StoredFilesField(_SameColumn, models.JSONField):
    """As StoredFileField, for JSON that holds several names."""


class EncryptedField(models.TextField):
    """Text that a copy of the database does not give away. It cannot be searched."""

    def from_db_value(self, value: str | None, *_: Any) -> str | None:
        return cipher(settings.SECRET_KEY).decrypt(value).decode() if value else value

    def get_prep_value(self, value: str | None) -> str | None:
        return cipher(settings.SECRET_KEY).encrypt(value.encode()).decode() if value else value


def cipher(secret: str) -> Any:
    from cryptography.fernet import Fernet  # Slow to import, and most commands never need it.

    key = salted_hmac("counterweb.encrypted-field", "", secret, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
