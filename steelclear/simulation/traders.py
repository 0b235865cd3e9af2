"""Random traders. They know the last close and their own lots, and have no strategy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from random import Random

from steelclear.domain.account.market import Quote
from steelclear.domain.day import Close
from steelclear.domain.matching.events import CancelRequested, OrderInput, OrderPlaced
from steelclear.domain.matching.opening import Hours
from steelclear.domain.matching.order_book import OrderBook
from steelclear.domain.money import divide_half_up, round_down
from steelclear.domain.words import CLOSED_BY, OPENS, Direction, Offset, Side
from steelclear.formats.limits import LOTS

ORDERS_EACH = 3  # in each contract, each day
# In hundredths of the way from the last settlement to a limit.
_ORDINARY_MOVE, _SCATTER = 25, 6
_DAYS_A_SHOCK = 40
_ORDERS_A_CANCEL = 8
# One order stakes up to this many hundredths of a trader's equity as margin.
_LARGEST_STAKE = 25
_SIDES: tuple[Side, ...] = ("buy", "sell")


def seconds_left(hours: Hours, reached: str) -> list[int]:
    """The seconds of the day, from midnight, in which the market can still take orders."""
    return [s for opens, closes in hours for s in range(_second(max(opens, reached)), _second(closes))]


def _second(time: str) -> int:
    return int(time[:2]) * 3600 + int(time[3:5]) * 60 + int(time[6:8])


def _clock(second: int) -> str:
    return f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"


class Crowd:
    """The traders in one contract on one day. The draw depends on the seed, contract and day alone."""

    def __init__(self, seed: int, day: date, quote: Quote, book: OrderBook, before: Close) -> None:
        self._random = random = Random(f"{seed}/{quote.contract}/{day}")
        self._day, self._quote, self._book, self._before = day, quote, book, before
        # Now and then the crowd wants a price beyond the limit, and the market locks.
        shock = random.randrange(_DAYS_A_SHOCK) == 0
        self._move = random.choice((-120, 120)) if shock else random.randint(-_ORDINARY_MOVE, _ORDINARY_MOVE)

    def orders(self, account: str, funds_fen: int, seconds: Sequence[int]) -> Iterator[OrderInput]:
        random, contract = self._random, self._quote.contract
        last = self._before.accounts.get(account)
        older = Counter[Direction](
            {each.side: each.lots for each in (last.positions if last else ()) if each.contract == contract}
        )
        today = Counter[Direction]()  # as ordered; a close of lots that never came is rejected
        for number, at in enumerate(sorted(random.choices(range(len(seconds)), k=ORDERS_EACH)), 1):
            side, offset, lots = self._intent(older, today, last.equity_fen if last else funds_fen)
            order_id = f"{contract}-{number}"
            yield OrderPlaced(
                trading_day=self._day,
                account=account,
                order_id=order_id,
                time=_clock(seconds[at]),
                contract=contract,
                side=side,
                offset=offset,
                price_fen=self._price_fen(side),
                lots=lots,
            )
            if random.randrange(_ORDERS_A_CANCEL) == 0:
                later = _clock(seconds[random.randrange(at, len(seconds))])
                yield CancelRequested(trading_day=self._day, account=account, order_id=order_id, time=later)

    def _intent(
        self, older: Counter[Direction], today: Counter[Direction], equity_fen: int
    ) -> tuple[Side, Offset, int]:
        random, quote = self._random, self._quote
        closing: tuple[tuple[Offset, Counter[Direction], int], ...] = (
            ("close", older, 2),
            ("close_today", today, 6),
        )
        for offset, held, odds in closing:
            if held.total() and random.randrange(odds) == 0:
                direction = random.choice(sorted(+held))
                lots = random.randint(1, held[direction])
                held[direction] -= lots
                return CLOSED_BY[direction], offset, lots
        lot_margin_fen = max(round_down(quote.value_fen(1), quote.margin["general"].rate), 1)
        most = min(equity_fen * _LARGEST_STAKE // (100 * lot_margin_fen), LOTS)
        side, lots = random.choice(_SIDES), random.randint(1, max(most, 1))
        today[OPENS[side]] += lots
        return side, "open", lots

    def _price_fen(self, side: Side) -> int:
        book, (down_fen, up_fen) = self._book, self._book.band
        # Buyers lean up and sellers down, so that most orders meet.
        lean = self._random.randint(-_SCATTER // 2, _SCATTER) * (1 if side == "buy" else -1)
        ticks = divide_half_up((up_fen - down_fen) * (self._move + lean), 200 * book.tick_fen)
        return min(max(book.settlement_fen + ticks * book.tick_fen, down_fen), up_fen)
