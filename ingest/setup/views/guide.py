"""The steps from a new platform to its first report."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from ingest.counting import reasons
from ingest.models import Log, Tally
from ingest.rules.presets import PRESETS
from ingest.rules.presets.copies import with_preset
from ingest.setup.importers.platform_file import check_value
from ingest.setup.views.forms import as_sentence, run_load
from reports.core.errors import UserError
from reports.models import Item, Month, Platform, Role
from reports.usage.access import PageRequest


class PresetForm(forms.Form):
    preset = forms.ChoiceField(
        label="Your site runs on",
        choices=[("", "Choose…"), *((name, preset.label) for name, preset in PRESETS.items())],
    )


def guide(request: PageRequest, platform: Platform) -> HttpResponse:
    months = platform.months.order_by("-start")
    tallies = Tally.objects.filter(log__platform=platform)
    counted, unmatched = tallies.filter(reason=reasons.COUNTED), tallies.filter(reason="no_rule")
    context = {
        "titles": platform.titles.filter(from_log=False).count(),
        "items": platform.items.filter(from_log=False, role=Item.Role.LISTED).count(),
        "institutions": platform.provider.institutions.count(),
        "has_log": platform.logs.filter(state=Log.State.COUNTED).exists(),
        "published": months.exclude(state=Month.State.OPEN).first(),
        "open_month": months.filter(state=Month.State.OPEN).last(),
        "has_librarians": Role.objects.filter(institution__provider=platform.provider, user__is_active=True).exists(),
        "partners": platform.partners.count(),
        # Events that name their action, such as an AI service's, have no URL for a rule to match.
        "has_only_events": not (platform.url_rules or unmatched.exists()) and counted.exists(),
        "form": PresetForm(),
    }
    return render(request, "setup/guide.html", context)


@require_POST
def add_preset(request: PageRequest, platform: Platform) -> HttpResponse:
    form = PresetForm(request.POST)
    back = "rules" if request.POST.get("back") == "rules" else "setup-guide"
    if form.is_valid():
        name = form.cleaned_data["preset"]
        try:
            rules = check_value("url_rules", with_preset(platform.url_rules, name))
        except UserError as error:
            form.add_error(None, as_sentence(error))
        else:
            if run_load(form, settings={"id": platform.key, "url_rules": rules}, provider=platform.provider):
                preset = PRESETS[name]
                messages.success(request, f"The current rules for {preset.label} are added. {preset.note}")
                if preset.limits and back != "rules":
                    messages.info(request, f"{' '.join(preset.limits)} The page URL rules says more.")
    for errors in form.errors.values():
        messages.error(request, str(errors[0]))
    return redirect(back, platform.pk)
