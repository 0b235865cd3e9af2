"""Recording in the log who made which pack."""

from typing import cast

from steelclear.audit.inquiry.packing import Pack
from steelclear.domain.inquiries import PackMade
from steelclear.formats.values import first_few
from steelclear.ledger.draft import Draft
from steelclear.ledger.writer import Receipt, Writer
from steelclear.projections.log import recorded_at
from steelclear.store.book import Book
from steelclear.table import Table

_ACCOUNTS_NAMED = 5


def record_pack(writer: Writer, pack: Pack) -> Receipt:
    scope = pack.scope
    made = PackMade(
        sha256=pack.sha256,
        accounts=scope.accounts,
        contracts=scope.contracts,
        from_day=scope.from_day,
        to_day=scope.to_day,
        known_at=scope.batch,
    )

    def work(draft: Draft) -> Receipt:
        log = draft.book.log
        earlier = log.entries([PackMade.aggregate], made.trading_day, [made.sha256], with_state=False)
        # A double click records once.
        if draft.author.name not in (log.header(entry.batch).operator for entry in earlier):
            draft.add([made])
        return Receipt.of(draft.commit())

    return writer.write("inquiry --record", work)


def packs_made(book: Book) -> Table:
    """The newest first."""
    rows = []
    for entry in sorted(book.log.history([PackMade.aggregate]), reverse=True):
        made, batch = cast(PackMade, entry.event), book.log.header(entry.batch)
        accounts, contracts = first_few(made.accounts, _ACCOUNTS_NAMED), ", ".join(made.contracts) or None
        asked = accounts, contracts, made.from_day, made.to_day
        rows.append((batch.batch, recorded_at(batch), batch.operator, *asked, made.sha256))
    return Table(
        ("batch", "recorded_at", "operator", "accounts", "contract", "first_day", "last_day", "sha256"), rows
    )
