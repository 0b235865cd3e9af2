"""Rebuilding the projections from the log alone."""

from steelclear.errors import Unavailable
from steelclear.ledger.draft import Draft
from steelclear.ledger.writer import Progress, Receipt, Writer
from steelclear.messages import say
from steelclear.projections import writing
from steelclear.store.book import Book
from steelclear.store.branches import keep_missing_branches
from steelclear.store.chain import first_broken_seal
from steelclear.store.workers import Workers


def rebuild(writer: Writer, progress: Progress | None = None) -> Receipt:
    """One transaction, which adds no batch. Readers see the old rows until it commits."""

    def work(draft: Draft) -> Receipt:
        log = draft.book.log
        # The views may be the only other copy of what a damaged log has lost.
        if broken := first_broken_seal(Book(log.connection, log.batch), log.batches(), Workers()):
            raise Unavailable(
                say(
                    "the log is damaged at batch {batch}: {cause}. Restore a backup",
                    batch=broken.batch,
                    cause=broken.detail,
                )
            )
        keep_missing_branches(log)
        for done, days in writing.rebuild(log):
            if progress:
                progress(done, days)
        return Receipt.of(draft.commit())

    writer.database.require_ledger()
    return writer.write("rebuild", work)
