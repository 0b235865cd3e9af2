"""The day in hand: what has come in for it, and what it still lacks."""

from dataclasses import dataclass
from datetime import date, datetime

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.day import DayInputs
from steelclear.domain.money import yuan
from steelclear.domain.reconciliation import DayReconciled
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.scheduler.price_moves import doubtful_prices
from steelclear.scheduler.readiness import not_due, rehearse
from steelclear.scheduler.settings import Settings
from steelclear.store.book import DAILY, Book
from steelclear.table import Table, Value

_COUNTED = ("trading_day", "fills", "lots", "cash_movements", "cash", "prices", "statements", "instructions")
_DAYS_LISTED = 10


@dataclass(frozen=True)
class DayInHand:
    day: date | None  # the first that is not settled
    arrived: Table  # for that day and the next few
    has_inputs: bool  # for that day or a later one
    lacks: str  # why it cannot be settled now, if so
    doubts: tuple[str, ...]  # none of which stops it
    is_last_reconciled: bool  # the last settled day


def day_in_hand(book: Book) -> DayInHand:
    day, settled, settings = book.next_day(), book.last_settled, Settings()
    ahead = sorted({each for aggregate in DAILY for each in book.log.days(aggregate, settled or date.min)})
    # The scheduler may have fired the calendar's events for days that have no inputs yet.
    given = [each for each in ahead if book.has_inputs(each)]
    arrived = Table(_COUNTED, ((each, *_counts(book.inputs(each))) for each in given[:_DAYS_LISTED]))
    lacks, doubts = "", list[str]()
    if day and given:
        if wait := not_due(book.reference, day, settings, datetime.now(SHANGHAI)):
            lacks = say("{day} awaits {what}", day=day, what=wait.detail)
        elif isinstance(outcome := rehearse(book, day), Refused):
            lacks = str(outcome)
        doubts += doubtful_prices(book, day, settings.max_price_move)
        if not lacks and not (day in given and arrived[0]["prices"]):
            doubts.append(
                say("no settlement price has come for this day, and nothing that is held needs one")
            )
    reconciled = settled is not None and any(
        each.kind is DayReconciled
        for each in book.log.entries([DayReconciled.aggregate], settled, with_state=False)
    )
    return DayInHand(
        day=day,
        arrived=arrived,
        has_inputs=bool(given),
        lacks=lacks,
        doubts=tuple(doubts),
        is_last_reconciled=reconciled,
    )


def _counts(inputs: DayInputs) -> tuple[Value, ...]:
    accounts = inputs.accounts.values()
    cash = [moved.amount_fen for each in accounts for moved in each.cash]
    return (
        sum(len(each.fills) for each in accounts),
        sum(fill.lots for each in accounts for fill in each.fills),
        len(cash),
        yuan(sum(cash)),
        len(inputs.prices),
        sum(each.other is not None for each in accounts),
        len(inputs.instructions) + len(inputs.orders),
    )
