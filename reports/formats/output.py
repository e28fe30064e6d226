"""Where a command's document goes."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from reports.core import storage
from reports.core.errors import UserError
from reports.formats import CONTENT_TYPES


def chosen_format(named: str | None, file: str | None) -> str:
    """The format that was named, else that of the file's ending, else TSV."""
    extension = (file or "").rpartition(".")[2].lower()
    return named or (extension if extension in CONTENT_TYPES else "tsv")


def write_output(chunks: Iterable[bytes], file: str | None, stdout: Any, *, binary: bool = False) -> None:
    """To the file, or without one to a command's `stdout`, as UTF-8 whatever the locale."""
    try:
        if file and file != "-":
            _to_file(chunks, Path(file))
        else:
            _to_stream(chunks, stdout, binary)
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would complain of the rest as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout.fileno())
    except OSError as error:
        raise UserError(f"Cannot write {file or 'the report'}: {error.strerror}.") from error


def _to_file(chunks: Iterable[bytes], path: Path) -> None:
    """Only once it is whole, so that a failure spares an earlier file. A rename would replace a device or a link."""
    with storage.scratch() as folder, (folder / "draft").open("w+b") as draft:
        draft.writelines(chunks)
        draft.seek(0)
        with path.open("wb") as target:
            shutil.copyfileobj(draft, target)


def _to_stream(chunks: Iterable[bytes], stdout: Any, binary: bool) -> None:
    buffer = getattr(stdout, "buffer", None)
    if binary and (buffer is None or stdout.isatty()):
        raise UserError("An Excel file cannot be shown here. Name a file with --output.")
    if buffer is None:
        for chunk in chunks:
            stdout.write(chunk.decode(), ending="")
    else:
        buffer.writelines(chunks)
        buffer.flush()
