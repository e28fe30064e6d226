from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from ingest.rules.editor import drafts, trials
from ingest.rules.editor.forms import TrialForm
from ingest.rules.presets import PRESETS
from ingest.rules.presets.copies import outdated_presets, presets_in
from ingest.rules.rule_doubts import rule_doubts
from ingest.rules.url_rules import Rule
from reports.core.errors import UserError
from reports.core.web.paging import search_text
from reports.models import Platform
from reports.usage.access import PageRequest


@require_http_methods(["GET", "HEAD", "POST"])
def rules_page(request: PageRequest, platform: Platform) -> HttpResponse:
    posted = request.method == "POST"
    if not posted and (shape := search_text(request, "shape")):
        return _try_shape(request, platform, shape)
    draft = drafts.Draft.posted(request.POST) if posted else drafts.Draft.stored(platform)
    trial = TrialForm(platform, request.POST if posted else request.GET)
    command, preset = request.POST.get("do", ""), request.POST.get("preset", "")
    stored_version = drafts.version_of(platform.url_rules)
    context: dict[str, Any] = {"trial": trial, "version": request.POST.get("version", stored_version)}

    focus = None
    try:
        focus = draft.edit(command, preset)
    except UserError as error:
        messages.error(request, str(error))
    if command in ("try", "save"):
        draft.drop_empty()
    forms = draft.forms(focus)
    valid = all(form.is_valid() for form in forms)
    rules = [form.rule() for form in forms if form.rule().get("pattern", "").strip()] if valid else []

    if valid and command == "save":
        try:
            changed = drafts.save(platform, rules, context["version"])
        except UserError as error:
            messages.error(request, str(error))
            context["version"] = stored_version
        else:
            messages.success(
                request, "The rules are saved. Stored logs are counted again." if changed else "No change."
            )
            return redirect("rules", platform.pk)
    if valid and len(rules) == len(forms) and trial.is_valid():
        context |= _results(platform, [Rule(**rule) for rule in rules], trial.cleaned_data)
    context |= {
        "forms": forms,
        "invalid": not valid,
        "doubts": list(rule_doubts(rules)),
        "unsaved": posted and rules != platform.url_rules,
        "presets": [(name, PRESETS[name], name in outdated_presets(rules)) for name in presets_in(rules)],
    }
    return render(request, "rules/page.html", context)


def _try_shape(request: PageRequest, platform: Platform, shape: str) -> HttpResponse:
    url = trials.unmatched_example(platform, shape)
    if not url:
        messages.info(
            request, f"No unmatched URL of the shape {shape} was found in the largest logs. Paste one to try it."
        )
    return redirect(reverse("rules", args=[platform.pk], query={"url": url} if url else None))


def _results(platform: Platform, rules: list[Rule], asked: dict[str, Any]) -> dict[str, Any]:
    url, log = asked["url"], asked["log"]
    return {
        "verdict": trials.try_urls(platform, rules, [url], asked["status"] or 200)[0] if url else None,
        "log": log,
        "on_log": trials.try_log(log, rules) if log else None,
    }
