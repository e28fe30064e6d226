"""The page that takes a role away. It says what the person keeps, and offers to replace the keys that they saw."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from reports.accounts import roles
from reports.core import change_log
from reports.models import Credential, Role
from reports.usage.access import PageRequest


def _keys_seen(role: Role) -> list[Credential]:
    institution = role.institution
    if institution is None or (role.kind == Role.Kind.LIBRARIAN and institution.member_links.exists()):
        return []
    return list(Credential.objects.filter(institution=institution).active())


def confirm_and_remove(request: PageRequest, role: Role, back: str) -> HttpResponse:
    keys = _keys_seen(role)
    if request.method != "POST":
        is_contact = role.institution and role.user.email in roles.contacts_of(role.institution)
        context = {"role": role, "keys": len(keys), "is_contact": is_contact, "back": back}
        return render(request, "account/people/remove.html", context)
    with transaction.atomic():
        roles.remove(role, request.user)
        messages.success(request, f"{role.user} no longer has access to {role.place}.")
        if keys and "replace_keys" in request.POST:
            for key in keys:
                key.replace()
            change_log.record(keys[0].institution, "Replaced its credentials")
            messages.warning(request, "The old key no longer works. The harvester needs the new one, from SUSHI.")
            roles.tell_of_new_key(keys[0].institution, role.user)
    return redirect(back)
