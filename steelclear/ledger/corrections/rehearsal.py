"""Clearing the days that hold delivery business, to find their faults. Nothing is recorded."""

from collections.abc import Callable, Iterator
from datetime import date

from steelclear.domain.clearing import Others, clear_day
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import Life
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.events import Impossible
from steelclear.ledger.corrections.affected_accounts import scope_of
from steelclear.store.book import Book, Scope

_STAND_IN_TICKS = 1000


def rehearse_deliveries(book: Book) -> Iterator[list[Impossible]]:
    """The faults of each day that is not yet settled."""
    return (close.passed_over for _, close in rehearse(book, book.next_day(), book, book.inputs))


def rehearse(
    book: Book, first: date | None, earlier: Book, read: Callable[[date, Scope], DayInputs]
) -> Iterator[tuple[DayInputs, Close]]:
    """From the close that `earlier` has before `first`. No fault rests on a price, so any will do."""
    reference, calendar = book.reference, book.reference.calendar
    eve = calendar.shift(first, -1) if first else date.max
    instructed = [day for aggregate in DELIVERY_AGGREGATES for day in book.log.days(aggregate, eve)]
    if not (first and instructed):
        return
    days = list(calendar.days(first, calendar.on_or_after(max(instructed))))
    # Who delivers or takes delivery is known only once a last trading day is cleared for everyone.
    expiry = any(life.last_trading_day == day for day in days[:-1] for life in reference.lives(day))
    # Another book's close may have warrants in other hands.
    scope = None if expiry else scope_of(book, (), first if earlier is book else date.min)
    close = earlier.close_before(first, scope)
    for code, settled in close.contracts.items():
        if settled.settlement_fen is None and (life := reference.life(code, eve)):
            close.contracts[code] = settled.model_copy(update={"settlement_fen": _stand_in_fen(life)})
    for day in days:
        inputs = read(day, scope)
        for life in reference.lives(day):
            inputs.prices[life.contract] = _price(life, day, inputs, close)
        others = None if scope is None else Others(scope)
        close = clear_day(reference, book.register, day, close, inputs, others)
        yield inputs, close


def _price(life: Life, day: date, inputs: DayInputs, before: Close) -> PriceRecorded:
    """The day's own if it is known, with a stand-in for whatever clearing would wait for."""
    code, last = life.contract, before.contracts.get(life.contract)
    fen = (last and last.settlement_fen) or _stand_in_fen(life)
    price = inputs.prices.get(code) or PriceRecorded(trading_day=day, contract=code, settlement_fen=fen)
    if life.rules.delivery_price.mean_of_traded_days and not price.delivery_price_fen:
        return price.model_copy(update={"delivery_price_fen": price.settlement_fen})
    return price


def _stand_in_fen(life: Life) -> int:
    return life.rules.contract.tick_fen * _STAND_IN_TICKS
