"""The day's prices: from its own trades, else as imported, else the last ones."""

from collections import Counter
from collections.abc import Iterator, Mapping

from steelclear.domain.account.market import Market
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.matching.events import SessionClosed
from steelclear.domain.matching.order_book import OrderBook


def close_sessions(
    market: Market, books: Mapping[str, OrderBook], before: Close, inputs: DayInputs
) -> Iterator[SessionClosed]:
    """`inputs` already holds the day's matched fills."""
    held, change = before.lots_held(), _lots_added(inputs)
    for code, book in books.items():
        two_sided = market.day <= market.today(code).rules.open_interest.two_sided_through
        sides = 2 if two_sided else 1
        closed = SessionClosed(
            trading_day=market.day,
            contract=code,
            settlement_fen=book.settlement_fen,
            basis="trades" if book.traded else "kept",
            volume=book.lots_traded * sides,
            open_interest=(held[code] + change[code]) * sides // 2,
            locked=book.locked,
            traded=book.traded,
            bid=book.best("buy"),
            ask=book.best("sell"),
        )
        imported, last = inputs.prices.get(code), before.contracts.get(code)
        if book.traded:
            yield closed
        elif imported:
            figures = {name: getattr(imported, name) for name in ("settlement_fen", "volume", "locked")}
            if imported.open_interest is not None:
                figures["open_interest"] = imported.open_interest
            yield closed.model_copy(update={"basis": "imported", **figures})
        elif last and last.open_interest is not None and not change[code]:
            yield closed.model_copy(update={"open_interest": last.open_interest})
        else:
            yield closed


def as_price(closed: SessionClosed) -> PriceRecorded:
    return PriceRecorded(
        trading_day=closed.trading_day,
        contract=closed.contract,
        settlement_fen=closed.settlement_fen,
        volume=closed.volume,
        open_interest=closed.open_interest,
        locked=closed.locked,
    )


def _lots_added(inputs: DayInputs) -> Counter[str]:
    by_contract = Counter[str]()
    for day in inputs.accounts.values():
        for key, lots in day.lots_added().items():
            by_contract[key.contract] += lots
    return by_contract
