"""The lots behind one position during a day: two pools, each first in, first out."""

from collections import deque
from collections.abc import Iterable
from datetime import date

from steelclear.domain.account.events import Lot
from steelclear.domain.account.inputs import EarlierLot


class OpenLots:
    """Sums are of price times lots, in fen a tonne; the caller applies side and lot size."""

    __slots__ = (
        "closed_at",
        "closed_cost",
        "closed_mark",
        "mark_fen",
        "older",
        "older_cost",
        "older_lots",
        "today",
        "today_cost",
        "today_lots",
    )

    def __init__(self, older: Iterable[Lot] = (), lots: int = 0, cost: int = 0, mark_fen: int = 0) -> None:
        self.older, self.older_lots, self.older_cost = deque(older), lots, cost
        self.mark_fen = mark_fen  # where the older lots were last marked
        self.today: deque[Lot] = deque()
        self.today_lots = self.today_cost = 0
        self.closed_at = 0  # at closing prices
        self.closed_mark = 0  # at the prices the day's profit is measured from
        self.closed_cost = 0  # at opening prices

    def bring_forward(self, lot: EarlierLot) -> None:
        self.older.append(Lot(lot.open_day, lot.open_price_fen, lot.lots))
        self.older_lots += lot.lots
        self.older_cost += lot.open_price_fen * lot.lots
        self.mark_fen = lot.previous_settlement_fen

    def open(self, day: date, price_fen: int, lots: int) -> None:
        self.today.append(Lot(day, price_fen, lots))
        self.today_lots += lots
        self.today_cost += price_fen * lots

    def close(self, price_fen: int, lots: int, today: bool, taken: list[Lot] | None = None) -> bool:
        """False if the pool is too small. The lots that go are added to `taken`."""
        if lots > (self.today_lots if today else self.older_lots):
            return False
        pool, wanted, cost = self.today if today else self.older, lots, 0
        while wanted:
            opened, open_price_fen, held = pool.popleft()
            if held > wanted:
                pool.appendleft(Lot(opened, open_price_fen, held - wanted))
                held = wanted
            if taken is not None:
                taken.append(Lot(opened, open_price_fen, held))
            cost += open_price_fen * held
            wanted -= held
        self.closed_at += price_fen * lots
        self.closed_cost += cost
        if today:
            self.today_lots -= lots
            self.today_cost -= cost
            self.closed_mark += cost
        else:
            self.older_lots -= lots
            self.older_cost -= cost
            self.closed_mark += self.mark_fen * lots
        return True

    def marked(self) -> int:
        """What is still open, at the prices the day's profit is measured from."""
        return self.mark_fen * self.older_lots + self.today_cost


def cost_of(lots: Iterable[Lot]) -> int:
    return sum([each.price_fen * each.lots for each in lots])
