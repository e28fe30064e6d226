from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string


def message(to: str, subject: str, template: str, **context: Any) -> EmailMessage:
    """A plain-text message. Names may hold line breaks, which a subject cannot."""
    body = render_to_string(f"mail/{template}.txt", {"site": settings.PUBLIC_URL, **context})
    return EmailMessage(" ".join(subject.split()), body.strip() + "\n", to=[to])
