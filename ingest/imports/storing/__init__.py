"""Stores COUNTER reports, makes their months available, and withdraws them."""

from ingest.imports.storing.files import Outcome, preview, store
from ingest.imports.storing.finishing import Finished, finish, unmatched, withdraw
from ingest.imports.storing.inventory import Held, held
from ingest.imports.storing.matching import unmatched_in

__all__ = ["Finished", "Held", "Outcome", "finish", "held", "preview", "store", "unmatched", "unmatched_in", "withdraw"]
