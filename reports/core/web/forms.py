import datetime as dt
from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from reports.core.errors import UserError
from reports.core.periods import parse_month


class Renderer(TemplatesSetting):
    """Makes `{{ form }}` and `{{ form.field.as_field_group }}` come out in our style."""

    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


def checked(text: str, check: Callable[[str], object]) -> str:
    """For a form's `clean_<field>`: the UserError of a check becomes the field's error. A blank is not checked."""
    try:
        if text:
            check(text)
    except UserError as error:
        raise ValidationError(str(error)) from error
    return text


class MonthField(forms.Field):
    """Text, since not every browser has a picker for months."""

    widget = forms.TextInput({"placeholder": "yyyy-mm"})

    def prepare_value(self, value: Any) -> Any:
        return f"{value:%Y-%m}" if isinstance(value, dt.date) else value

    def to_python(self, value: str | None) -> dt.date | None:
        return parse_month(checked(text, parse_month)) if (text := (value or "").strip()) else None
