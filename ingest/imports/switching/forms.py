from django import forms

from ingest.models.harvesting import Switch
from reports.building import is_named
from reports.core.errors import UserError
from reports.core.web.forms import MonthField
from reports.models import Platform
from reports.sushi.old_paths import prefix_of

_MOST_LINES = 20


class PlanForm(forms.ModelForm):
    month = MonthField(
        label="First month from Counterweb", required=False, help_text="Earlier months come from the old service."
    )
    told_counter_on = forms.DateField(
        label="COUNTER was told on", required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )

    class Meta:
        model = Switch
        fields = ("month", "told_counter_on")


class LinesField(forms.CharField):
    widget = forms.Textarea({"rows": 2, "spellcheck": "false"})

    def prepare_value(self, value: str | list[str] | None) -> str:
        return "\n".join(value) if isinstance(value, list) else value or ""

    def clean(self, value: str | None) -> list[str]:
        lines = list(dict.fromkeys(filter(None, map(str.strip, super().clean(value).splitlines()))))
        if len(lines) > _MOST_LINES or any(len(line) > 300 or "|" in line for line in lines):
            raise forms.ValidationError(f"Give at most {_MOST_LINES} short lines, without the character |.")
        return lines


class HarvesterForm(forms.ModelForm):
    old_paths = LinesField(
        label="Old base URLs or paths",
        required=False,
        help_text="One on each line, such as /counter/r5. The COUNTER API answers under each path as well.",
    )
    old_names = LinesField(
        label="Old platform values",
        required=False,
        help_text="What harvesters send as the parameter platform, one on each line.",
    )

    class Meta:
        model = Platform
        fields = ("old_paths", "old_names", "is_default")
        labels = {"is_default": "This is the default platform"}
        help_texts = {"is_default": "It answers the calls that name none of your platforms."}

    def clean_old_paths(self) -> list[str]:
        try:
            return list(dict.fromkeys(map(prefix_of, self.cleaned_data["old_paths"])))
        except UserError as error:
            raise forms.ValidationError(str(error)) from error

    def clean_old_names(self) -> list[str]:
        names = self.cleaned_data["old_names"]
        for other in self.instance.provider.platforms.exclude(pk=self.instance.pk):
            if taken := [name for name in names if is_named(other, name)]:
                raise forms.ValidationError(f"{taken[0]} already means your platform {other.name}.")
        return names
