"""E-mail addresses as people paste them."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

# Mail programs copy addresses as `Name <address>`, where the name may be quoted, or be an address itself.
_NAMED = re.compile(r'(?:^|(?<=[|;,>\r\n]))(?:\s*"[^"\r\n]{0,200}"\s*|[^|;<>@\r\n]{0,100})<([^<>]{0,300})>')


def is_email(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= 254


def split(text: str) -> tuple[list[str], list[str]]:
    """The addresses in a list, and the parts of it that are none."""
    parts = (part.strip("<>").removeprefix("mailto:") for part in re.split(r"[|;,\s]", _NAMED.sub(r" \1 ", text)))
    distinct = list(dict.fromkeys(filter(None, parts)))
    return [part for part in distinct if is_email(part)], [part for part in distinct if not is_email(part)]


def cleaned(text: str) -> list[str]:
    """For a form's `clean_<field>`."""
    good, bad = split(text)
    if bad or (text and not good):
        raise ValidationError(f"“{(bad or [text])[0][:100]}” is not an e-mail address.")
    return good
