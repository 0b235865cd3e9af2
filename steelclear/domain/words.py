"""The trade's words: side, offset, purpose, and the kinds of account."""

from typing import Literal, NamedTuple

Side = Literal["buy", "sell"]
Direction = Literal["long", "short"]
Offset = Literal["open", "close", "close_today"]
Purpose = Literal["general", "hedge", "arbitrage"]
OPENS: dict[Side, Direction] = {"buy": "long", "sell": "short"}
CLOSES: dict[Side, Direction] = {"buy": "short", "sell": "long"}
CLOSED_BY: dict[Direction, Side] = {"long": "sell", "short": "buy"}
SIGN: dict[Direction, int] = {"long": 1, "short": -1}

PURPOSES: tuple[Purpose, ...] = ("general", "hedge", "arbitrage")

AccountType = Literal["person", "company", "member", "broker"]
Lock = Literal["up", "down"]


class PositionKey(NamedTuple):
    contract: str
    side: Direction
    purpose: Purpose

    @property
    def contract_side(self) -> tuple[str, Direction]:
        return self.contract, self.side
