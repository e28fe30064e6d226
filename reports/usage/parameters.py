"""Parameters, declared once for a page, its endpoint and OpenAPI. A blank one takes its default."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from reports.core.errors import UserError, shown
from reports.core.periods import YEARS, parse_month

Parameters = Mapping[str, Any]


class ParameterError(UserError):
    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.fields = {name: [problem] for name, problem in problems.items()}


@extend_schema_field({"type": "string", "example": "2025-01"})
class MonthField(serializers.Field):
    def to_representation(self, value: dt.date) -> str:
        return f"{value:%Y-%m}"

    def to_internal_value(self, data: str) -> dt.date:
        try:
            return parse_month(data)
        except UserError as error:
            raise serializers.ValidationError(str(error)) from error


class Choice(serializers.ChoiceField):
    """In any letter case."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value({str(each).lower(): each for each in self.choices}.get(data.lower(), data))


def one_of(options: Sequence[str], help_text: str | None = None) -> Choice:
    """The first is the default."""
    return Choice(options, default=options[0], help_text=help_text)


def whole_number(allowed: range, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=allowed[0], max_value=allowed[-1], **options)


def year_field(help_text: str = "By default that of the newest published month.") -> serializers.IntegerField:
    return whole_number(YEARS, required=False, help_text=help_text)


class Query(serializers.Serializer):
    @classmethod
    def read(cls, parameters: Parameters) -> dict[str, Any]:
        """Raises ParameterError. A parameter that has neither a value nor a default is None."""
        given = {name: text.strip() for name, text in parameters.items() if text.strip()}
        query = cls(data=given)
        if not query.is_valid():
            raise ParameterError({name: _problem(name, query.fields[name], given) for name in query.errors})
        return dict.fromkeys(query.fields) | query.validated_data


class PeriodQuery(Query):
    def get_fields(self) -> dict[str, serializers.Field]:
        months = {  # `from` cannot be an attribute's name.
            "from": MonthField(required=False, help_text="The first month. By default eleven before the last."),
            "to": MonthField(required=False, help_text="The last month. By default the newest published one."),
        }
        return months | super().get_fields()


def choice(parameters: Parameters, name: str, options: Sequence[str]) -> str:
    """Reads a single parameter, such as the button that sent a form. The first option is the default."""
    query: Any = type("Single", (Query,), {name: one_of(options)})
    return query.read(parameters)[name]


def _problem(name: str, field: serializers.Field, given: Parameters) -> str:
    match field:
        case serializers.ChoiceField():
            wanted = f"one of {', '.join(map(str, field.choices))}"
        case serializers.IntegerField():
            wanted = f"a whole number from {field.min_value} to {field.max_value}"
        case serializers.BooleanField():
            wanted = "true or false"
        case MonthField():
            wanted = "a month as yyyy-mm, such as 2025-01"
        case _:
            wanted = "plain text"
    return f"{name} must be {wanted}, not {shown(given.get(name, ''))}."
