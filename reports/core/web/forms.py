from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting

from reports.core.errors import UserError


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
