"""The one way in: take the writer's turn, creating the ledger if need be, and work on a draft."""

import getpass
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection

from steelclear.domain.contract.inputs import LedgerCreated
from steelclear.errors import Refused
from steelclear.ledger.draft import Author, Draft, Outcome, storable
from steelclear.ledger.packaged import NO_EXTRAS, Extras, packaged_reference
from steelclear.messages import say
from steelclear.projections.writing import create_projections
from steelclear.store.creation import created_whole
from steelclear.store.database import Database, holds_ledger
from steelclear.store.schema import create_log
from steelclear.store.seals import Batch

T = TypeVar("T")
Progress = Callable[[int, int], None]  # given the steps done and the steps in all
DEFAULT_PROFILE = "shfe"
LONGEST_REASON = 2000


class Receipt(NamedTuple):
    """The ledger's newest batch after a command. Note the seal somewhere else."""

    batch: int
    seal: str

    @classmethod
    def of(cls, batch: Batch) -> "Receipt":
        return cls(batch.batch, batch.seal)


@dataclass(frozen=True)
class Writer:
    database: Database
    operator: str | None = None  # a name that is only claimed
    on_creation: Callable[[str], None] | None = None
    # Asked at each write, so that a user who has been disabled writes no more.
    signed_in: Callable[[Connection], str] | None = None
    approved_by: str | None = None
    watch: Callable[[Outcome], None] | None = None

    def _author(self, connection: Connection) -> Author:
        if self.signed_in:
            return Author(self.signed_in(connection), verified=True, approved_by=self.approved_by)
        try:
            name = storable(self.operator or os.environ.get("STEELCLEAR_OPERATOR") or getpass.getuser())
        except (ImportError, KeyError, OSError):
            raise Refused(say("this user has no name; set STEELCLEAR_OPERATOR")) from None
        return Author(name, approved_by=self.approved_by)

    def create(self, profile: str, extras: Extras = NO_EXTRAS) -> Receipt:
        def attempt(database: Database) -> tuple[Receipt, bool]:
            with database.writing() as connection:
                if holds_ledger(connection, database.name):
                    raise Refused(say("there is already a ledger at {name}", name=database.name))
                return Receipt.of(self._first_batch(connection, profile, extras).commit()), True

        return created_whole(self.database, attempt)

    def write(self, command: str, work: Callable[[Draft], T], reason: str | None = None) -> T:
        """Nothing lasts, not even a new ledger, unless `work` commits its draft."""
        reason = storable(reason).strip() if reason else None
        if reason and len(reason) > LONGEST_REASON:
            raise Refused(say("a reason may hold at most {most:,} characters", most=LONGEST_REASON))

        founded = False

        def attempt(database: Database) -> tuple[T, bool]:
            nonlocal founded
            with database.writing() as connection:
                is_new = not holds_ledger(connection, database.name)
                if is_new:
                    self._first_batch(connection, DEFAULT_PROFILE).seal()
                draft = Draft(connection, self._author(connection), command, reason, self.watch)
                result = work(draft)
                founded = is_new and draft.committed is not None
                return result, draft.committed is not None

        result = created_whole(self.database, attempt)
        if founded and self.on_creation:
            path = self.database.path
            self.on_creation(str(path.absolute()) if path else self.database.name)
        return result

    def _first_batch(self, connection: Connection, profile: str, extras: Extras = NO_EXTRAS) -> Draft:
        reference = packaged_reference(profile, extras)
        create_log(connection)
        create_projections(connection)
        draft = Draft(connection, self._author(connection), "init", None)
        draft.add([LedgerCreated(profile=profile), *reference])
        return draft


def require_reason(reason: str | None) -> None:
    if not (reason or "").strip():
        raise Refused(say("a correction needs its reason: give --reason"))
