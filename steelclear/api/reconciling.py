"""Reconciling outside files, and issuing statements."""

from steelclear.api.base import Base
from steelclear.ledger.arguments import Day, Knowledge, optional_day


class Reconciling(Base):
    def statement(
        self,
        account: str,
        *,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str = "text",
    ) -> bytes:
        """A client's daily statement: text, html, xlsx, json or csv. The other method is trade_for_trade."""
        from steelclear.audit.statement.rendering import render

        with self._book(known_at) as book:
            return render(book, account, optional_day(as_of), method, format)
