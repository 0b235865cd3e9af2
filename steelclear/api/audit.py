"""Answering an auditor or a regulator."""

from steelclear.api.base import Base
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.table import Table


class Audit(Base):
    def explain(self, account: str, *, as_of: Day | None = None, known_at: Knowledge = None) -> Table:
        """How each figure of an account's day came about, with its rule, events and source lines."""
        from steelclear.audit.explain import explain

        with self._book(known_at) as book:
            return explain(book, account, optional_day(as_of))
