"""Answering an auditor or a regulator."""

from pathlib import Path

from steelclear.api.base import Base, File
from steelclear.api.signing import optional_key
from steelclear.ledger.arguments import (
    Day,
    Knowledge,
    OneOrMore,
    day_of,
    knowledge_of,
    optional_day,
    selection_of,
)
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.table import Table


class Audit(Base):
    def explain(self, account: str, *, as_of: Day | None = None, known_at: Knowledge = None) -> Table:
        """How each figure of an account's day came about, with its rule, events and source lines."""
        from steelclear.audit.explain import explain

        with self._book(known_at) as book:
            return explain(book, account, optional_day(as_of))

    def diff(
        self,
        *,
        between: tuple[Knowledge, Knowledge],
        as_of: Day | None = None,
        account: OneOrMore = None,
        holder: OneOrMore = None,
        member: OneOrMore = None,
        contract: OneOrMore = None,
    ) -> Table:
        """What changed about a day between two batches or times, who changed it and why."""
        from steelclear.audit.diff import diff

        selection = selection_of(account, holder, member, contract)
        with self._database.reading() as connection:
            first, second = (Book.known_at(connection, knowledge_of(each)).batch for each in between)
            return diff(connection, optional_day(as_of), first, second, selection)

    def inquiry(
        self,
        *accounts: str,
        from_day: Day,
        to_day: Day,
        output: File,
        known_at: Knowledge = None,
        withhold_text: bool = False,
        holder: OneOrMore = None,
        contract: OneOrMore = None,
        disclose_operators: bool = False,
        record: bool = False,
        key: File | None = None,
        passphrase: str | None = None,
        progress: Progress | None = None,
    ) -> Table:
        """Write an evidence pack. The one row says what it holds, and the seal that it leads to.

        The notes list the free text that it includes. `withhold_text` leaves all of that out.
        `disclose_operators` shows who made each correction and why. `record` puts the pack's hash in the log.
        """
        from steelclear.audit.inquiry.packing import write_pack
        from steelclear.audit.inquiry.question import Question
        from steelclear.audit.inquiry.recording import record_pack

        selection = selection_of(accounts or None, holder, None, contract)
        question = Question(selection, day_of(from_day), day_of(to_day), withhold_text, disclose_operators)
        signer = optional_key(key, passphrase)
        with self._book(known_at) as book:
            pack, written = write_pack(book, question, Path(output), progress, signer)
        if record:
            try:
                batch, seal = record_pack(self._writer, pack)
            except BaseException:
                # Or it could be sent as if it were recorded.
                if (path := Path(output).resolve()).is_file():
                    path.unlink()
                raise
            written.notes.append(
                say("the pack's hash is recorded in batch {batch}, seal {seal}", batch=batch, seal=seal)
            )
        return written
