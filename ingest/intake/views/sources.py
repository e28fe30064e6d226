"""The servers and systems that send logs, and their tokens."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from ingest import changes, readers
from ingest.models import Source
from ingest.models.uploads import SourceToken
from reports.api.token_page import TokenForm
from reports.core import jobs
from reports.core.web.forms import checked
from reports.models import Platform
from reports.usage.access import PageRequest


class SourceForm(forms.ModelForm):
    class Meta:
        model = Source
        fields = ("name", "schedule", "log_format", "outside_ai")
        widgets = {"log_format": forms.TextInput({"spellcheck": "false", "list": "formats"})}
        help_texts = {
            "name": "Such as the server's name. Commands and scripts use it, so it cannot change later.",
            "schedule": "A month waits for each day of a daily source. It does not wait for the others.",
            "log_format": "Leave it blank to have each file's format detected. Or give a format's name, "
            "or an Apache LogFormat or nginx log_format string. It holds for logs that come from now on.",
            "outside_ai": "It may send only AI responses, and its ids are its own. This cannot change later.",
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            del self.fields["name"], self.fields["outside_ai"]

    def clean_log_format(self) -> str:
        return checked(self.cleaned_data["log_format"], readers.check_format)

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if not name.isprintable():
            raise forms.ValidationError("Use printable characters only.")
        if self.instance.platform.sources.filter(name=name).exists():
            raise forms.ValidationError("The platform already has a source of this name.")
        return name


def source_list(request: PageRequest, platform: Platform) -> HttpResponse:
    form = SourceForm(request.POST if request.method == "POST" else None, instance=Source(platform=platform))
    if form.is_valid():
        return redirect("source", platform.pk, form.save().pk)
    sources = platform.sources.annotate(log_count=Count("logs"), newest_day=Max("logs__last_day")).order_by("name")
    context = {"sources": sources, "form": form, "format_names": readers.format_names()}
    return render(request, "intake/sources.html", context)


def source_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    source = get_object_or_404(platform.sources, pk=pk)
    form = SourceForm(request.POST if request.method == "POST" else None, instance=source)
    if form.is_valid():
        with changes.change(platform, f"Changed the source {source.name}"):
            source.save(update_fields=form.changed_data)
        jobs.enqueue("settle", platform)  # A month may have waited for this source alone.
        messages.success(request, f"Saved {source.name}.")
        return redirect("source", platform.pk, pk)
    return _render(request, source, form=form)


def _token_form(source: Source, data: Any = None) -> TokenForm:
    only_ai = SourceToken.Scope.AI_RESPONSES
    return TokenForm(data, [each for each in SourceToken.Scope.choices if (each[0] == only_ai) == source.outside_ai])


def _render(request: PageRequest, source: Source, **context: Any) -> HttpResponse:
    defaults = {
        "source": source,
        "form": SourceForm(instance=source),
        "format_names": readers.format_names(),
        "token_form": _token_form(source),
        "tokens": [
            (token, reverse("source-token-revoke", args=[source.platform_id, token.pk]))
            for token in SourceToken.objects.active().filter(source=source)
        ],
        "unused": not _in_use(source),
    }
    return render(request, "intake/source.html", defaults | context)


def _in_use(source: Source) -> bool:
    return source.logs.exists() or source.uploads.exists()


@require_POST
def make_token(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    """Answers with the page itself, so that the secret passes through no session or cookie."""
    source = get_object_or_404(platform.sources, pk=pk)
    form = _token_form(source, request.POST)
    if not form.is_valid():
        return _render(request, source, token_form=form)
    token, secret = SourceToken.objects.issue(source=source, **form.token_fields())
    sends = "-T access.log.gz {}uploads/" if token.scope == token.Scope.UPLOADS else "--json @events.json {}events/"
    curl = f'curl --fail-with-body -H "Authorization: Bearer {secret}" {sends.format(f"{settings.PUBLIC_URL}/api/v1/")}'
    return _render(request, source, secret=secret, curl=curl)


@require_POST
def revoke_token(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    token = get_object_or_404(SourceToken, pk=pk, source__platform=platform)
    token.revoke()
    messages.success(request, f"Revoked {token.name}.")
    return redirect("source", platform.pk, token.source_id)


@require_POST
def delete(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    source = get_object_or_404(platform.sources, pk=pk)
    if _in_use(source):
        messages.error(request, f"{source.name} has logs, so it stays. You can mark it as ended.")
        return redirect("source", platform.pk, pk)
    with changes.change(platform, f"Deleted the source {source.name}"):
        source.delete()
    jobs.enqueue("settle", platform)  # A month may have waited for it.
    messages.success(request, f"Deleted {source.name}.")
    return redirect("sources", platform.pk)
