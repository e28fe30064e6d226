from email.utils import formataddr, parseaddr
from typing import Any

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string

from reports.core import brands, palette
from reports.core.web import hosts


def message(to: str, subject: str, template: str, **context: Any) -> EmailMultiAlternatives:
    """A message in the name of the `provider`, or the `platform`'s, that the context has. `site` is then its portal."""
    platform = context.get("platform")
    provider = platform.provider_id if platform else getattr(context.get("provider"), "pk", None)
    brand, site = brands.of_provider(provider), hosts.origin(provider)
    text = render_to_string(f"mail/{template}.txt", {"site": site, **context}).strip()
    framed = {"text": text, "brand": brand, "site": site}
    body = render_to_string("mail/frame.txt", framed).strip() + "\n"
    made = EmailMultiAlternatives(_one_line(subject), body, to=[to])
    if brand:
        name, address = parseaddr(settings.DEFAULT_FROM_EMAIL)
        # The address stays the installation's, for which the mail server may send.
        made.from_email = formataddr((_one_line(brand.name or name or brand.provider.name), address))
        made.reply_to = [brand.support_email] if brand.support_email else []
    if brand and (brand.colour or brand.logo_digest):
        made.attach_alternative(render_to_string("mail/frame.html", framed | _colours(brand.colour)), "text/html")
    return made


def _colours(colour: str) -> dict[str, str]:
    return {"accent": palette.light(colour)["accent"]} if colour else {}


def _one_line(text: str) -> str:
    """Names may hold line breaks, which a header cannot."""
    return " ".join(text.split())
