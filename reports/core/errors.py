from typing import Any


class UserError(Exception):
    """A failure that the user can mend. The message names the cause and is safe to show."""

    http_status = 400


class Doubt(Exception):
    """A value that is worth a warning. `value` is what is kept in its place."""

    def __init__(self, cause: str, value: Any = "") -> None:
        super().__init__(cause)
        self.value = value


def shown(text: object) -> str:
    """A user's value for a message: quoted, printable and short."""
    text = str(text)
    return repr(text if len(text) <= 80 else f"{text[:80]}…")
