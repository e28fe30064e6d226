"""What the set-up forms share."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from ingest.setup.loading import Load
from ingest.setup.summary import Summary
from reports.core.errors import UserError


def lines_field(label: str, help_text: str, rows: int = 3) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "spellcheck": "false", "class": "mono"})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


def effective_field(what: str) -> forms.DateField:
    return forms.DateField(
        label="Changes hold from",
        help_text=f"For changed {what}. If you leave it empty, they hold from today, or for all time while no month "
        "is published. An earlier day corrects an error, and may restate published months.",
        required=False,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )


def run_load(form: forms.Form, **options: Any) -> Summary | None:
    """Load what a valid form states. If that is refused, the form gets the errors."""
    try:
        summary = Load(effective=form.cleaned_data.get("effective"), **options).run()
    except UserError as error:
        summary = Summary(refused=1, errors=[as_sentence(error)])
    for message in summary.errors:
        form.add_error(None, message)
    return None if summary.refused else summary


def say_saved(request: HttpRequest, summary: Summary, saved: str) -> None:
    messages.success(request, saved if summary.changes_something else "Nothing was changed.")
    for warning in summary.warnings:
        messages.warning(request, warning)


def as_sentence(cause: object) -> str:
    text = str(cause).removesuffix(".")
    return f"{text[:1].upper()}{text[1:]}."
