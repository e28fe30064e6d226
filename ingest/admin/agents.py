"""The lists of robots, AI agents and tools, with the two things that staff do after editing them."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_list_or_404, redirect, render
from django.urls import URLPattern, path

from ingest.counting import staleness
from ingest.models import AgentPattern
from ingest.rules import agent_checks, robot_lists
from reports.admin.base import Editable
from reports.admin.site import site
from reports.core import change_log
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.core.web.forms import MonthField
from reports.models import Month, Platform


def _check(kind: str, pattern: str) -> None:
    agent_checks.check_entry(kind, pattern)
    if kind == AgentPattern.Kind.ROBOT:
        agent_checks.check_robots_together([pattern])


class AgentPatternForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        # One that is being turned off needs no check, so that a bad one can be.
        if not self.errors and (self.cleaned_data["active"] or not self.instance.pk):
            try:
                _check(self.cleaned_data["kind"], self.cleaned_data["pattern"])
            except UserError as error:
                self.add_error("pattern", f"This cannot be used: {error}.")


class RobotListForm(forms.Form):
    file = forms.FileField(help_text="COUNTER's JSON file, or text with one pattern on each line.")
    turn_off_absent = forms.BooleanField(
        label="Turn off the robots that the file lacks",
        required=False,
        help_text="Those that COUNTER has dropped, but also those that you added.",
    )

    def clean_file(self) -> list[str]:
        try:
            patterns = robot_lists.parse(self.cleaned_data["file"].read(robot_lists.MOST_BYTES + 1))
            agent_checks.check_robots_together(patterns)
        except UserError as error:
            raise forms.ValidationError(str(error)) from error
        return patterns


class RecountForm(forms.Form):
    platforms = forms.ModelMultipleChoiceField(Platform.objects.all(), widget=forms.CheckboxSelectMultiple)
    first = MonthField(label="First month", help_text="As yyyy-mm.")
    last = MonthField(label="Last month", help_text="New figures for a published month wait for review.")

    def clean(self) -> None:
        if self.errors:
            return
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        months = Month.objects.filter(start__range=(first, last)).exclude(state=Month.State.CLOSED)
        self.countable = list(self.cleaned_data["platforms"].filter(pk__in=months.values("platform")))
        if last < first:
            self.add_error("last", "It is before the first month.")
        elif not self.countable:
            self.add_error(
                "last", f"These platforms have no month from {first:%Y-%m} to {last:%Y-%m} that can be counted."
            )


@admin.register(AgentPattern, site=site)
class AgentPatternAdmin(Editable):
    section = "Lists"
    label = "Robots, AI agents and tools"
    form = AgentPatternForm
    list_display = ("pattern", "kind", "active")
    list_filter = ("kind", "active")
    search_fields = ("pattern",)
    actions = ("turn_on", "turn_off")
    note = "A change holds for every platform. Where it moves published figures, the platform's publishers review it."

    def get_urls(self) -> list[URLPattern]:
        return [
            path("upload/", site.admin_view(self.upload), name="upload_robots"),
            path("recount/", site.admin_view(self.recount), name="recount"),
            path("effect/<int:first>/<int:last>/", site.admin_view(self.effect), name="agent_effect"),
            *super().get_urls(),
        ]

    @admin.action(description="Turn on selected entries")
    def turn_on(self, request: HttpRequest, queryset: QuerySet[AgentPattern]) -> None:
        try:
            for entry in queryset.filter(active=False):
                _check(entry.kind, entry.pattern)
        except UserError as error:
            self.message_user(request, f"Nothing was turned on: {error}.", messages.ERROR)
        else:
            self._switch(request, queryset, active=True)

    @admin.action(description="Turn off selected entries")
    def turn_off(self, request: HttpRequest, queryset: QuerySet[AgentPattern]) -> None:
        self._switch(request, queryset, active=False)

    def _switch(self, request: HttpRequest, queryset: QuerySet[AgentPattern], active: bool) -> None:
        for entry in queryset:
            entry.active = active
            entry.save(update_fields=["active"])
        self.message_user(request, f"Turned {'on' if active else 'off'}: {len(queryset)}.")

    def upload(self, request: HttpRequest) -> HttpResponse:
        form = RobotListForm(request.POST or None, request.FILES or None)
        if not form.is_valid():
            return self._page(request, form, "Upload COUNTER's robots list", "Upload")
        turn_off = form.cleaned_data["turn_off_absent"]
        update = robot_lists.update(form.cleaned_data["file"], turn_off_absent=turn_off)
        absent = f"Not in the file, and {'turned off' if turn_off else 'kept'}: {len(update.absent)}."
        self.message_user(request, f"Robots added: {len(update.added)}. {absent}")
        if update.added:
            return redirect("admin:agent_effect", update.added[0].pk, update.added[-1].pk)
        return redirect("admin:ingest_agentpattern_changelist")

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        self.message_user(request, f"Added {obj}.")
        return redirect("admin:agent_effect", obj.pk, obj.pk)

    def effect(self, request: HttpRequest, first: int, last: int) -> HttpResponse:
        """A page of its own, so that the count holds no lock of the request that saved the entries."""
        entries = get_list_or_404(AgentPattern.objects.order_by("pk"), pk__range=(first, last))
        context = {"title": "What the new entries drop", "label": self.label, "entries": entries}
        context["effects"] = list(agent_checks.effects(entries))
        return render(request, "admin/ingest/agentpattern/effect.html", {**site.each_context(request), **context})

    def recount(self, request: HttpRequest) -> HttpResponse:
        form = RecountForm(request.POST or None)
        if not form.is_valid():
            return self._page(request, form, "Recount months with these lists", "Recount")
        first, last = form.cleaned_data["first"], last_day(form.cleaned_data["last"])
        for platform in form.countable:
            staleness.mark_period(platform, "The lists of robots and automated tools were updated.", first, last)
            change_log.record(platform, f"Recounted {first:%Y-%m} to {last:%Y-%m}")
        self.message_user(request, f"The months of {', '.join(map(str, form.countable))} are being counted again.")
        return redirect("admin:reports_job_changelist")

    def _page(self, request: HttpRequest, form: forms.Form, title: str, button: str) -> HttpResponse:
        context = {"form": form, "title": title, "button": button, "label": self.label}
        return render(request, "admin/ingest/agentpattern/task.html", {**site.each_context(request), **context})
