"""Rebuilding the projections from the log alone."""

from steelclear.ledger.draft import Draft
from steelclear.ledger.settling import Progress
from steelclear.ledger.writer import Receipt, Writer
from steelclear.projections import writing


def rebuild(writer: Writer, progress: Progress | None = None) -> Receipt:
    """One transaction, which adds no batch. Readers see the old rows until it commits."""

    def work(draft: Draft) -> Receipt:
        for done, days in writing.rebuild(draft.book.log):
            if progress:
                progress(done, days)
        return Receipt.of(draft.commit())

    # Refuses a missing ledger: a mistyped path should not pass for a rebuilt one.
    with writer.database.reading():
        pass
    return writer.write("rebuild", work)
