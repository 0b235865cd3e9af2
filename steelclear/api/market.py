"""Trading in the simulated market."""

from __future__ import annotations

import datetime
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from steelclear.api.base import Base
from steelclear.ledger.arguments import Day, contract_of, optional_day
from steelclear.ledger.writer import Progress

if TYPE_CHECKING:
    from steelclear.ledger.market.ordering import Answer, OrderDesk
    from steelclear.ledger.settling import Settled


class Market(Base):
    @cached_property
    def _order_desk(self) -> OrderDesk:
        from steelclear.ledger.market.ordering import OrderDesk

        return OrderDesk(self._writer)

    def order(
        self,
        account: str,
        contract: str,
        side: str,
        offset: str,
        price: Decimal | int | str,
        lots: int | str,
        *,
        order_id: str | None = None,
        day: Day | None = None,
        time: datetime.time | str | None = None,
    ) -> Answer:
        """Place a limit order, by default at the day and time that the market has reached."""
        terms = dict[str, object](contract=contract, side=side, offset=offset, price=price, lots=lots)
        return self._order_desk.place(account, terms, order_id, optional_day(day), time)

    def cancel_order(
        self, account: str, order_id: str, *, day: Day | None = None, time: datetime.time | str | None = None
    ) -> Answer:
        """Take what is left of an order out of the book."""
        return self._order_desk.cancel(account, order_id, optional_day(day), time)

    def simulate(
        self,
        *contracts: str,
        through: Day | None = None,
        seed: int = 0,
        traders: int = 10,
        price: Decimal | int | str | None = None,
        progress: Progress | None = None,
    ) -> Settled:
        """Let random traders trade each day and settle it, by default until the contracts expire."""
        from steelclear.simulation.contest import Contest, simulate

        contest = Contest(tuple(sorted({contract_of(code) for code in contracts})), seed, traders, price)
        return simulate(self._writer, contest, optional_day(through), progress)
