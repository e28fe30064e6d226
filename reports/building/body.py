import pickle
import sqlite3
import weakref
from collections.abc import Callable, Iterable, Iterator

from reports.building.entries import About, ReportItem


class Body:
    """A report's items in the order of their parents and names. It can be read more than once.

    They wait in a nameless SQLite file, which sorts any number of them in little memory and vanishes with its
    connection. So the order is the same on every database, and a slow download holds no cursor on that one.
    """

    def __init__(self, entries: Iterable[ReportItem], between_items: Callable[[], None] | None = None) -> None:
        self._between_items = between_items or (lambda: None)
        self.row_count = 0
        self._file = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._file.close)
        with self._file:
            self._file.execute("CREATE TABLE entries (parent TEXT, name TEXT, entry BLOB)")
            self._file.executemany("INSERT INTO entries VALUES (?, ?, ?)", self._counted(entries))
            self._file.execute("CREATE INDEX in_order ON entries (parent, name)")

    def _counted(self, entries: Iterable[ReportItem]) -> Iterator[tuple[str, str, bytes]]:
        for entry in entries:
            self._between_items()
            self.row_count += entry.row_count
            yield _sort_key(entry.parent), _sort_key(entry.about), pickle.dumps(entry)

    def __iter__(self) -> Iterator[ReportItem]:
        for (entry,) in self._file.execute("SELECT entry FROM entries ORDER BY parent, name"):
            yield pickle.loads(entry)


def _sort_key(about: About) -> str:
    """What the catalog lacks may have no Proprietary_ID, and the items of one parent must still come together."""
    key = f"{about.get('Name', '').casefold()}\t{about.get('Proprietary_ID', '')}\t{about.get('Data_Type', '')}"
    return f"{key}\t{about.get('DOI', '')}{about.get('ISBN', '')}{about.get('Online_ISSN', '')}"
