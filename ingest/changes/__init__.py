"""Records each change of set-up, whatever writes it, so that it can be reviewed, listed and put back."""

from ingest.changes.authors import Author, made_by
from ingest.changes.recording import change, unrecorded

__all__ = ["Author", "change", "made_by", "unrecorded"]
