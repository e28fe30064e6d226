"""Carries out each form once, however often a double click or a reload sends it. A form needs no code for this.

Django masks the CSRF token anew for each page. So the same token with the same content is one filling-in of a form.
"""

import hashlib
import re
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.urls import Resolver404, resolve
from django.utils.http import url_has_allowed_host_and_scheme

from reports.models.submissions import Submission

LONGEST_WAIT = 20  # Seconds for which a repeat waits for the answer to the first.
_REPEATED = "That form had already been sent, so nothing was done a second time."
_STILL_WORKING = "That form had already been sent, and is still being carried out. Reload this page in a while."
_WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE)\b(?!\s+(INTO |FROM )?"django_session")', re.IGNORECASE)


class SentOnce:
    """Its place is after the CSRF, session and message middleware, and before any that opens a transaction."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not _is_form_of_a_page(request):
            return self.get_response(request)
        submission, session, writes = _submission(request), request.session.session_key, _Writes()
        if answer := _claim(request, submission):
            return answer
        with connection.execute_wrapper(writes.watch):
            response = self.get_response(request)
        # A browser drops the first answer of a double click. If that began a session, the second must begin one too.
        changed = writes.were_kept() and session == request.session.session_key
        with suppress(DatabaseError):  # The form is carried out, so its answer matters more than our note of it.
            _finish(submission, response, changed=changed)
        return response


class _Writes:
    """Tells a form that changed something from one that showed a fault or a preview, and can be sent again."""

    def __init__(self) -> None:
        self._committed = False

    def watch(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        result = execute(sql, *arguments)
        if not self._committed and _WRITE.match(sql):
            transaction.on_commit(self._commit)
        return result

    def _commit(self) -> None:
        self._committed = True

    def were_kept(self) -> bool:
        """Also within a transaction that is still open."""
        return self._committed or any(waiting[1] == self._commit for waiting in connection.run_on_commit)


def _is_form_of_a_page(request: HttpRequest) -> bool:
    """Passwords are never hashed into a digest, and each try of one has to be counted."""
    if request.method != "POST" or "HX-Request" in request.headers or not request.META.get("CSRF_COOKIE"):
        return False
    try:
        request.resolver_match = resolve(request.path_info)  # The log names a repeat's route by it.
    except Resolver404:
        return False
    if getattr(request.resolver_match.func, "csrf_exempt", False):  # The APIs, which read their bodies themselves.
        return False
    is_masked = len(request.POST.get("csrfmiddlewaretoken", "")) == CSRF_TOKEN_LENGTH
    return is_masked and not any("password" in name for name in request.POST)


def _submission(request: HttpRequest) -> Submission:
    browser = hashlib.sha256(request.META["CSRF_COOKIE"].encode()).hexdigest()
    digest = hashlib.sha256(repr((browser, request.get_full_path(), list(request.POST.lists()))).encode())
    for file in (file for _, files in request.FILES.lists() for file in files):
        digest.update(repr(file.name).encode())
        for chunk in file.chunks():
            digest.update(chunk)
        file.seek(0)
    return Submission(digest=digest.hexdigest(), browser=browser)


def _claim(request: HttpRequest, submission: Submission) -> HttpResponse | None:
    """None if this request is to carry the form out, and otherwise its answer."""
    deadline = time.monotonic() + LONGEST_WAIT
    while True:
        first = Submission.objects.filter(digest=submission.digest).first()
        if first is None:
            with suppress(IntegrityError), transaction.atomic():
                submission.save()
                return None
        elif first.location:
            return HttpResponseRedirect(first.location)
        elif first.finished or time.monotonic() > deadline:
            messages.info(request, _REPEATED if first.finished else _STILL_WORKING)
            page = request.headers.get("Referer", "")
            is_ours = url_has_allowed_host_and_scheme(page, request.get_host())
            return HttpResponseRedirect(page if is_ours else request.get_full_path())
        time.sleep(0.05)


def _finish(submission: Submission, response: HttpResponse, *, changed: bool) -> None:
    this = Submission.objects.filter(pk=submission.pk)
    if not changed or response.status_code >= 400 or "Content-Disposition" in response:
        this.delete()
        return
    # A redirect cannot be reloaded. So an earlier form that comes again after this one is meant, as in on, off, on.
    Submission.objects.filter(browser=submission.browser).exclude(location="").delete()
    this.update(finished=True, location=response.get("Location", ""))
