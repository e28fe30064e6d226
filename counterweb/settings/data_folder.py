"""The data folder, and the secret kept in it."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def make(name: str) -> Path:
    folder = Path(name).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        problem = "is a file" if folder.is_file() else f"cannot be made ({error.strerror})"
        raise ImproperlyConfigured(f"The data folder {folder} {problem}. Set COUNTERWEB_DATA to another.") from None
    if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):  # SQLite writes beside its file even to read it.
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be written to. Run this as its owner, or set COUNTERWEB_DATA to another."
        )
    return folder


def secret_in(folder: Path) -> str:
    path = folder / "secret"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder, prefix="secret.") as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)  # Of two first starts, one wins and both read its secret.
    if not (secret := path.read_text().strip()):
        raise ImproperlyConfigured(f"{path} is empty. Put it back from a backup: unzip -p BACKUP secret")
    return secret


def note_public_url(folder: Path, url: str) -> None:
    if url != last_public_url(folder):
        (folder / "public-url").write_text(url)


def last_public_url(folder: Path) -> str:
    with suppress(OSError, ValueError):
        return (folder / "public-url").read_text().strip()
    return ""
