"""Where a ledger is, and who writes to it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from steelclear.ledger.arguments import Knowledge, knowledge_of
from steelclear.ledger.writer import Writer
from steelclear.store.book import Book
from steelclear.store.database import Database

File = str | os.PathLike[str]


class Base:
    def __init__(
        self,
        db: File | None = None,
        *,
        operator: str | None = None,
        on_creation: Callable[[str], None] | None = None,
        user_token: str | None = None,
    ) -> None:
        """`db` is a SQLite path or a PostgreSQL URL; by default STEELCLEAR_DB, else ./steelclear.db.

        `on_creation` is told where, if the ledger is created by a method that was only to write to it.
        With `user_token`, by default STEELCLEAR_USER_TOKEN, it writes as that user, signed in.
        """
        self._database = Database(db or os.environ.get("STEELCLEAR_DB") or "steelclear.db")
        token = user_token or os.environ.get("STEELCLEAR_USER_TOKEN")
        signed_in = None
        if token:
            from steelclear.office import users

            signed_in = users.acting_as(lambda connection: users.owner_of(connection, token))
        self._writer = Writer(self._database, operator, on_creation, signed_in)

    def close(self) -> None:
        """Give back the database connections. The ledger opens new ones if it is used again."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _book(self, known_at: Knowledge = None) -> Iterator[Book]:
        with Book.reading(self._database, knowledge_of(known_at)) as book:
            yield book
