import re
from typing import Any

from django import forms

from ingest.events import ACTIONS, SEARCH_TYPES
from ingest.models import Log
from ingest.rules import url_rules
from ingest.rules.presets import PRESETS
from reports.core.errors import UserError
from reports.counter.vocabulary import DATA_TYPES
from reports.models import Platform
from reports.models.fields import choices

_ACTION_LABELS = {
    "no_license": "Denial: no license",
    "limit_exceeded": "Denial: limit exceeded",
    "ai_response": "AI response",
}
_MOST_LOGS = 50
_CODE = {"class": "mono", "spellcheck": "false", "autocapitalize": "off"}


def _optional(values: tuple[str, ...], default: str, label: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", default), *choices(values)])


class RuleForm(forms.Form):
    pattern = forms.CharField(
        max_length=url_rules.LONGEST_PATTERN, required=False, strip=False, widget=forms.TextInput(_CODE)
    )
    action = forms.ChoiceField(
        choices=[(each, _ACTION_LABELS.get(each, each.capitalize())) for each in (*ACTIONS, "ignore")]
    )
    statuses = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "200, 304"}))
    min_bytes = forms.IntegerField(label="Least size in bytes", required=False, min_value=0)
    access_method = _optional(("Regular", "TDM"), "Default", "Access method")
    search_type = _optional(SEARCH_TYPES, "Default", "Search type")
    data_type = _optional(DATA_TYPES, "Default", "Data type of new entries")
    where = forms.CharField(
        label="Other fields, one on each line",
        required=False,
        widget=forms.Textarea({**_CODE, "rows": 2, "placeholder": "content_type = ^application/pdf"}),
    )

    OPTIONS = ("statuses", "min_bytes", "access_method", "search_type", "data_type", "where")

    def clean_statuses(self) -> list[int]:
        if not re.fullmatch(r"(?:[\s,]*[0-9]{3})*[\s,]*", self.cleaned_data["statuses"]):
            raise forms.ValidationError("Write statuses as 200, 302.")
        return [int(status) for status in re.findall(r"\d{3}", self.cleaned_data["statuses"])]

    def clean_where(self) -> dict[str, str]:
        lines = [line.partition("=") for line in self.cleaned_data["where"].splitlines() if line.strip()]
        if not all(name.strip() and pattern.strip() for name, _, pattern in lines):
            raise forms.ValidationError("Write each line as field = pattern.")
        return {name.strip(): pattern.strip() for name, _, pattern in lines}

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["pattern"].strip():
            try:
                url_rules.check_rules([self.rule()])
            except UserError as error:
                cause = str(error).removeprefix("URL rule 1: ")
                self.add_error("pattern", cause[0].upper() + cause[1:] if cause.startswith("the ") else cause)

    def rule(self) -> dict[str, Any]:
        """As platform.toml would have it, with only what was set."""
        return {name: value for name, value in self.cleaned_data.items() if value}

    def options(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OPTIONS]

    def summary(self) -> str:
        return "; ".join(f"{field.name} = {field.value()}" for field in self.options() if field.value())

    def has_option_errors(self) -> bool:
        return any(field.errors for field in self.options())


def as_typed(rule: dict[str, Any]) -> dict[str, str]:
    """A stored rule as the values of a RuleForm."""
    typed = {name: str(value) for name, value in rule.items()}
    typed["statuses"] = ", ".join(map(str, rule.get("statuses", [])))
    typed["where"] = "\n".join(f"{name} = {pattern}" for name, pattern in rule.get("where", {}).items())
    return typed


class TrialForm(forms.Form):
    url = forms.CharField(label="A URL", required=False, max_length=4_000, widget=forms.TextInput(_CODE))
    status = forms.IntegerField(
        label="Its status", required=False, min_value=100, max_value=599, widget=forms.NumberInput({"placeholder": 200})
    )
    log = forms.ModelChoiceField(Log.objects.none(), label="A stored log", required=False, empty_label="None")
    preset = forms.ChoiceField(required=False, choices=[(name, preset.label) for name, preset in PRESETS.items()])

    def __init__(self, platform: Platform, data: Any) -> None:
        super().__init__(data)
        logs = platform.logs.filter(state__in=(Log.State.READ, Log.State.COUNTED), lines__gt=0)
        field: Any = self.fields["log"]
        field.queryset = logs
        # Any log may be asked for, but only the newest are offered.
        asked = str(data.get("log", ""))
        offered = [*logs[:_MOST_LOGS], *(logs.filter(pk=asked) if re.fullmatch("[0-9]{1,18}", asked) else ())]
        field.widget.choices = {"": "None", **{log.pk: f"{log.name[:60]} ({log.first_day})" for log in offered}}.items()
