"""Opens the books for a request."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from steelclear.domain.contract.reference import Reference
from steelclear.ledger.arguments import knowledge_of
from steelclear.store.book import Book
from steelclear.store.database import Database

_BATCHES_KEPT = 8


class BookCache:
    """What a sealed batch knew never changes, so its rules and settled days are read only once."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._by_seal: dict[str, tuple[Reference, list[date]]] = {}

    @contextmanager
    def book(self, known_at: str | None = None) -> Iterator[Book]:
        with Book.reading(self._database, knowledge_of(known_at)) as book:
            seal = book.seal
            kept = self._by_seal.get(seal) or (book.reference, book.settled_days)
            book.reference, book.settled_days = kept
            # Replaced whole, since other requests are reading it.
            self._by_seal = dict([*self._by_seal.items(), (seal, kept)][-_BATCHES_KEPT:])
            yield book
