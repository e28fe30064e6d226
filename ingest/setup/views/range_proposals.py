"""A library sees its IP ranges and proposes others. Approving them is a change of set-up like any other."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from ingest import changes
from ingest.setup.importers import values
from ingest.setup.plan.history import NEVER
from ingest.setup.records import Record, SetupFile
from ingest.setup.views.forms import as_sentence, effective_field, lines_field, run_load, say_saved
from reports.accounts import roles, telling
from reports.core import change_log
from reports.core.errors import UserError
from reports.core.ip_ranges import check_new_range, is_private, parse_range
from reports.models import AddressRange, Institution, Platform
from reports.models.self_service import RangeProposal
from reports.usage.access import PageRequest, Scope

MOST_CHANGES = 200
State = RangeProposal.State


class Gone(UserError):
    http_status = 404


def _current(institution: Institution) -> list[str]:
    return list(dict.fromkeys(institution.ranges.filter(valid_until=NEVER).values_list("text", flat=True)))


def _proposed(proposal: RangeProposal) -> list[str]:
    kept = (text for text in _current(proposal.institution) if text not in proposal.removed)
    return list(dict.fromkeys([*kept, *proposal.added]))


def _slips(proposal: RangeProposal) -> list[str]:
    """What the library, too, may not have meant."""
    found = [check_new_range(text) for text in proposal.added]
    found += [f"{text} is private: it is not seen on the Internet" for text in proposal.added if is_private(text)]
    if not _proposed(proposal):
        found.append(f"{proposal.institution} would have no IP range left")
    return [f"{slip}." for slip in found if slip]


class ProposalForm(forms.Form):
    ranges = lines_field(
        "IP ranges", "All that you should have, one a line, such as 192.0.2.0/24 or 192.0.2.10-40.", rows=6
    )
    note = forms.CharField(
        label="Note to the publisher", max_length=500, required=False, help_text="Why, and from when."
    )

    def __init__(self, data: Any, institution: Institution, waiting: RangeProposal | None) -> None:
        self.current = _current(institution)
        shown = _proposed(waiting) if waiting else self.current
        super().__init__(data, initial={"ranges": "\n".join(shown), "note": waiting and waiting.note})

    def clean_ranges(self) -> tuple[list[str], list[str]]:
        """Those added, and those removed."""
        try:
            wanted = values.ranges(self.cleaned_data["ranges"])
            added = [text for text in wanted if text not in self.current]
            if len(added) > MOST_CHANGES:
                raise UserError(f"propose at most {MOST_CHANGES} new ranges at once")
            for text in added:
                check_new_range(text)
        except UserError as error:
            raise forms.ValidationError(as_sentence(error)) from error
        removed = [text for text in self.current if text not in wanted]
        if not (added or removed):
            raise forms.ValidationError("These are the ranges that you have already.")
        return added, removed


def own_ranges(request: PageRequest, scope: Scope) -> HttpResponse:
    institution = scope.require_own()
    waiting = institution.range_proposals.filter(state=State.WAITING)
    form = ProposalForm(request.POST or None, institution, waiting.first())
    is_open = not (institution.ended_on or institution.merged_into_id)
    if is_open and form.is_valid():
        added, removed = form.cleaned_data["ranges"]
        with transaction.atomic():
            # A new row, so that a publisher who has the earlier one open cannot approve what they have not read.
            is_first = not waiting.delete()[0]
            proposal = institution.range_proposals.create(
                user=request.user, added=added, removed=removed, note=form.cleaned_data["note"]
            )
            if is_first:
                subject = f"{institution} proposes other IP ranges"
                text = f"{subject}. Approve or decline them:"
                telling.tell_publishers(scope.platform, subject, text, "range-proposals")
        messages.success(request, f"{institution.provider} has your proposal. Your ranges change once it is approved.")
        if slips := _slips(proposal):
            messages.warning(request, f"{' '.join(slips[:5])} If you did not mean that, propose again.")
        return redirect(scope.url("own-ranges"))
    ranges = institution.ranges.order_by("-valid_until", "first").values_list("text", "valid_from", "valid_until")
    context = {
        "form": form if is_open else None,
        "ranges": list(dict.fromkeys(ranges)),
        "today": scope.platform.today(),
        "proposals": institution.range_proposals.select_related("user")[:5],
    }
    return render(request, "setup/own_ranges.html", context)


@require_POST
def withdraw(request: PageRequest, scope: Scope) -> HttpResponse:
    if scope.require_own().range_proposals.filter(state=State.WAITING).delete()[0]:
        messages.success(request, "The proposal is withdrawn.")
    return redirect(scope.url("own-ranges"))


class DecisionForm(forms.Form):
    effective = effective_field("ranges")
    answer = forms.CharField(label="Note to the library", max_length=500, required=False)


def _doubts(proposal: RangeProposal, platform: Platform) -> list[str]:
    """For the publisher alone, since overlaps name other customers."""
    others = AddressRange.objects.filter(institution__provider=platform.provider, valid_until__gt=platform.today())
    others, doubts = others.exclude(institution=proposal.institution), _slips(proposal)
    for text in proposal.added:
        spans = parse_range(text)
        near = others.filter(first__lte=spans[-1].last, last__gte=spans[0].first)
        names = {
            name
            for first, last, name in near.values_list("first", "last", "institution__name")
            if any(first <= span.last and last >= span.first for span in spans)
        }
        if names:
            doubts.append(f"{text} overlaps the ranges of {', '.join(sorted(names)[:5])}.")
    return doubts


def waiting_proposals(request: PageRequest, platform: Platform) -> HttpResponse:
    waiting = RangeProposal.objects.filter(institution__provider=platform.provider, state=State.WAITING)
    return render(request, "setup/range_proposals.html", {"proposals": waiting.select_related("institution", "user")})


def decide(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    proposal = RangeProposal.objects.filter(pk=pk, institution__provider=platform.provider).first()
    if proposal is None:
        raise Gone("The library has withdrawn or replaced this proposal. The Overview leads to those that wait.")
    institution, form = proposal.institution, DecisionForm(request.POST or None)
    if proposal.state != State.WAITING:
        messages.info(request, f"This proposal is {proposal.state} already.")
    elif form.is_valid() and "decline" in request.POST:
        _close(proposal, State.DECLINED, form.cleaned_data["answer"])
        messages.success(request, "The proposal is declined.")
    elif form.is_valid() and _load(request, platform, proposal, form):
        _close(proposal, State.APPROVED, form.cleaned_data["answer"])  # Where it had those ranges already.
    else:
        context = {"proposal": proposal, "form": form, "doubts": _doubts(proposal, platform)}
        return render(request, "setup/range_proposal.html", context)
    return redirect("institution", platform.pk, institution.pk)


def _load(request: PageRequest, platform: Platform, proposal: RangeProposal, form: DecisionForm) -> bool:
    institution = proposal.institution
    if institution.ended_on or institution.merged_into_id:
        form.add_error(None, f"{institution} has ended, or was merged into another. Decline this proposal.")
        return False
    stated = {"customer_id": institution.customer_id, "name": institution.name, "ip_ranges": _proposed(proposal)}
    record = Record("institutions", SetupFile(Path(), institution.name, "institutions"), "", stated)

    @contextmanager
    def with_answer() -> Iterator[None]:
        """One change, so that the proposal waits again if that is rejected or undone."""
        with changes.change(platform, f"Approved the ranges that {institution} proposed"):
            yield
            _close(proposal, State.APPROVED, form.cleaned_data["answer"])

    summary = run_load(
        form, records=[record], platform_key=platform.key, provider=platform.provider, atomic=with_answer
    )
    if summary:
        change_log.record(institution, "Approved its proposed ranges")
        say_saved(request, summary, " ".join([f"The ranges of {institution} are changed.", *summary.notes]))
    return summary is not None


@transaction.atomic
def _close(proposal: RangeProposal, state: str, answer: str) -> None:
    if RangeProposal.objects.filter(pk=proposal.pk, state=State.WAITING).update(state=state, answer=answer):
        institution = proposal.institution
        text = f"{institution.provider} has {state} the IP ranges that {institution} proposed. {answer}"
        link = roles.library_link(institution, "own-ranges")
        telling.tell(institution.provider, roles.people_of(institution), f"Your IP ranges were {state}", text, link)
