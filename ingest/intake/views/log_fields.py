"""The page on which a publisher says what logged fields mean, and sees the result on a stored log's lines."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from ingest.intake import log_fields, previews
from ingest.models import Log, Source
from ingest.readers.formats.mapping import MAPPABLE
from ingest.readers.preview import Preview
from reports.core.errors import UserError
from reports.models import Platform
from reports.usage.access import PageRequest

# The others are further down, under their own names.
_MAIN_FIELDS = {
    "time": "Time",
    "url": "URL",
    "method": "Method",
    "status": "Status",
    "ip": "IP address",
    "user_agent": "User agent",
    "customer_id": "Institution",
    "country": "Country",
}


class FieldsForm(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in MAPPABLE:
            self.fields[field] = forms.CharField(
                label=f"{_MAIN_FIELDS[field]} ({field})" if field in _MAIN_FIELDS else field,
                label_suffix="",
                required=False,
                max_length=log_fields.LONGEST_NAME,
                widget=forms.TextInput({"list": "logged", "spellcheck": "false", "autocomplete": "off"}),
            )

    def clean(self) -> dict[str, Any]:
        for field, name in self.stated().items():
            try:
                log_fields.check_log_fields({field: name})
            except UserError as error:
                self.add_error(field, f"{error}.")
        return self.cleaned_data

    def stated(self) -> dict[str, str]:
        return {field: name for field, name in self.cleaned_data.items() if name}

    def main(self) -> list[forms.BoundField]:
        return [self[field] for field in _MAIN_FIELDS]

    def others(self) -> list[forms.BoundField]:
        return [self[field] for field in MAPPABLE if field not in _MAIN_FIELDS]

    def uses_others(self) -> bool:
        return any(field.value() for field in self.others())


def log_fields_page(request: PageRequest, platform: Platform) -> HttpResponse:
    """They are those of `source` in the query, or else the platform's. `log` names the log that they are tried on."""
    source = _named(request, "source", platform.sources.all())
    logs = (source or platform).logs.exclude(state=Log.State.DELETED).select_related("source__platform")
    log = _named(request, "log", logs) or logs.exclude(state=Log.State.WITHDRAWN).first()
    saved = (source or platform).log_fields
    form = FieldsForm(request.POST if request.method == "POST" else None, initial=saved)
    if form.is_valid() and request.POST.get("do") == "save":
        return _save(request, platform, source, log, form.stated())

    def tried(stated: dict[str, str]) -> list[Preview]:
        if not log:
            return []
        return previews.of_log(log, platform.log_fields | stated if source else stated | log.source.log_fields)

    stated = form.stated() if form.is_bound else saved
    found, suggested = tried(stated), {}
    if not form.is_bound and found:
        suggested = {field: name for field, name in found[0].suggested_log_fields.items() if field not in saved}
    if suggested:
        form.initial = stated = saved | suggested
        found = tried(stated)
    _show_sources(form, found)
    context = {
        "source": source,
        "log": log,
        "form": form,
        "previews": found,
        "suggested": suggested,
        "unsaved": stated != saved,
        "logged": _logged(found),
        "overridden": [] if source or not log else [field for field in stated if field in log.source.log_fields],
    }
    return render(request, "intake/log_fields.html", context)


def _named(request: PageRequest, parameter: str, among: QuerySet[Any]) -> Any:
    number = request.GET.get(parameter, "")
    return (
        get_object_or_404(among, pk=int(number) if number.isdecimal() and len(number) < 19 else 0) if number else None
    )


def _save(
    request: PageRequest, platform: Platform, source: Source | None, log: Log | None, stated: dict[str, str]
) -> HttpResponse:
    count = log_fields.save(platform, source, stated)
    again = f" {count:,} stored log{pluralize(count, ' is,s are')} read again." if count else ""
    messages.success(request, f"The log fields are saved.{again}")
    if log:
        return redirect("log", platform.pk, log.pk)
    return redirect(reverse("log-fields", args=[platform.pk], query={"source": source.pk} if source else None))


def _show_sources(form: FieldsForm, found: list[Preview]) -> None:
    """An empty field shows what is taken without it."""
    for reading in found[0].readings[:1] if found else ():
        for field, names in reading["found"].items():
            if field in form.fields and not form[field].value():
                form.fields[field].widget.attrs["placeholder"] = " and ".join(names) or "Found by itself"


def _logged(found: list[Preview]) -> dict[str, str]:
    """The logged fields to choose from, with a value where one is known."""
    logged: dict[str, str] = {}
    for preview in found:
        logged |= preview.keys
        for reading in preview.readings:
            logged |= dict.fromkeys(
                [*reading["ignored"], *(name for each in reading["found"].values() for name in each)], ""
            )
            for line in reversed(reading["lines"]):
                logged |= line["ignored"]
    return dict(sorted(logged.items()))
