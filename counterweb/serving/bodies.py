"""Waitress stores a request's whole body before Django sees it. So a large one is taken only from a known caller."""

import json
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, connection
from django.http import parse_cookie
from django.template.defaultfilters import filesizeformat
from waitress.parser import HTTPRequestParser
from waitress.utilities import BadRequest, RequestEntityTooLarge

from ingest.models.uploads import SourceToken
from reports.models.tokens import UserToken

MOST_FROM_ANYONE = 24 << 20  # Above a batch of events and a browser's chunk, so those cost no query here.


class _Refusal(BadRequest):
    """In the form of our API's errors."""

    headers = [("Content-Type", "application/json")]

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        return f"{self.code} {self.reason}", self.headers, json.dumps({"detail": self.body}).encode()


class _Unknown(_Refusal):
    code, reason, headers = 401, "Unauthorized", [*_Refusal.headers, ("WWW-Authenticate", "Bearer")]


class _TooLarge(_Refusal):
    code, reason = 413, "Content Too Large"


class Parser(HTTPRequestParser):
    admitted = False
    error: Any

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        size = max(self.content_length, self.body_bytes_received)  # A chunked body states no length.
        if isinstance(self.error, RequestEntityTooLarge):
            limit = filesizeformat(settings.MAX_UPLOAD_BYTES)
            self.error = _TooLarge(f"The file is larger than the limit of {limit}. Compress or split it.")
        if size > MOST_FROM_ANYONE and not (self.admitted or self.error):
            self.admitted = _is_known(self.headers)
            if not self.admitted:
                needs = f"A request above {MOST_FROM_ANYONE >> 20} MB needs a valid token, or a signed-in browser."
                self.error, self.completed = _Unknown(needs), True
        if self.error:
            self.expect_continue = False  # Or Waitress would ask for the body that it has refused.
        return consumed


def _is_known(headers: Any) -> bool:
    """Only whether to store the body. The view decides what the caller may do."""
    secret = headers.get("AUTHORIZATION", "").strip().partition(" ")[2].strip()
    session = parse_cookie(headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "").replace("\0", "")
    try:
        tokens = (model.objects.active().with_secret(secret) for model in (SourceToken, UserToken))
        return any(found.exists() for found in tokens) or SESSION_KEY in SessionStore(session)
    except Error:
        return True  # The view will say that the database is away, which tells a script to try again.
    finally:
        connection.close()
