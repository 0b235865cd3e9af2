"""A holder's net position in one contract, and its profit against the latest opening trades."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import Position
from steelclear.domain.account.fills import session_order
from steelclear.domain.account.inputs import EarlierLot, LotsCarriedIn
from steelclear.domain.words import SIGN, Direction


class Opening(NamedTuple):
    """They sort in the order that they happened."""

    day: date
    moment: tuple[bool, str]  # as `session_order` gives it
    sequence: int
    side: Direction
    price_fen: int
    lots: int


@dataclass
class NetPosition:
    """Made from the holder's positions, then given its openings from the latest backwards."""

    positions: dict[str, list[Position]] = field(default_factory=dict)  # by account
    _covered: int = 0
    _cost_fen: int = 0

    def held(self, side: Direction, hedge: bool | None = None) -> Counter[str]:
        """Lots by account: hedges, the rest, or with None both."""
        lots = Counter[str]()
        for account, positions in self.positions.items():
            for each in positions:
                if each.side == side and hedge in (None, each.purpose == "hedge"):
                    lots[account] += each.lots
        return lots

    def _signed(self, hedge: bool | None) -> int:
        return self.held("long", hedge).total() - self.held("short", hedge).total()

    @property
    def lots(self) -> int:
        return abs(self._signed(None))

    @property
    def side(self) -> Direction | None:
        return None if not self.lots else "long" if self._signed(None) > 0 else "short"

    def net_of(self, hedge: bool) -> int:
        """The hedge or the general part. Opposite lots offset their own kind first."""
        return min(max(self._signed(hedge) * SIGN[self.side], 0), self.lots) if self.side else 0

    @property
    def is_covered(self) -> bool:
        return self._covered == self.lots

    def go_back(self, openings: Iterable[Opening]) -> None:
        """Take in one more day's openings, earlier than all before."""
        side, lots = self.side, self.lots
        for opening in sorted(openings, reverse=True):
            if opening.side == side:
                taken = min(opening.lots, lots - self._covered)
                self._covered += taken
                self._cost_fen += taken * opening.price_fen

    def profit_fen(self, settlement_fen: int) -> int:
        """A tonne, summed over the net lots."""
        return (settlement_fen * self.lots - self._cost_fen) * SIGN[self.side] if self.side else 0

    def gains(self, settlement_fen: int, share: Decimal) -> bool:
        return self.profit_fen(settlement_fen) >= share * settlement_fen * self.lots > 0

    def loses(self, settlement_fen: int, share: Decimal) -> bool:
        return -self.profit_fen(settlement_fen) >= share * settlement_fen * self.lots > 0


def openings(day: date, inputs: AccountDay, contract: str) -> Iterator[Opening]:
    """Lots that were carried in or brought forward stand for the trades that opened them."""
    fills = inputs.fills
    timed = all(fill.time for fill in fills if fill.offset == "open")
    for sequence, fill in enumerate(fills):
        if fill.contract == contract and fill.offset == "open":
            moment = session_order(fill.time if timed else "")
            yield Opening(day, moment, sequence, fill.direction, fill.price_fen, fill.lots)
    carried = sorted(inputs.carried, key=lambda lot: lot.line)
    earlier: list[EarlierLot | LotsCarriedIn] = [*inputs.brought_lots, *carried]
    for sequence, lot in enumerate(earlier):
        if lot.contract == contract:
            opened = lot.open_day or date.min
            yield Opening(opened, (False, ""), sequence, lot.side, lot.open_price_fen, lot.lots)
