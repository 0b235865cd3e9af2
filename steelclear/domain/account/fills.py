"""Fills: one account's side of a trade."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from steelclear.domain.calendar import EVENING
from steelclear.domain.events import Input, Result
from steelclear.domain.fast_paths import IN_BULK
from steelclear.domain.words import CLOSES, OPENS, Direction, Offset, PositionKey, Purpose, Side
from steelclear.messages import say

# Why a fill was made with no order of the account's. An option's exercise opens lots at its strike price.
Forced = Literal["", "liquidation", "reduction", "exercise"]
FillKey = tuple[str, Side]
AFTER_THE_CLOSE = ("reduction", "exercise")
# Ends the id of the close-today part of a statement's row that took both kinds of lot.
TODAY_PART = "-T"
# Starts the id of a fill in a liquidation plan, which names a position and no trade.
PLANNED = "liquidate-"

_EVENING = EVENING.isoformat()
_NUMBERED = re.compile(r"(.*?)([0-9]+)")


class Fill(NamedTuple):
    trade_id: str
    contract: str
    side: Side
    offset: Offset
    price_fen: int
    lots: int
    purpose: Purpose = "general"
    time: str = ""  # HH:MM:SS in Shanghai, when known
    forced: Forced = ""
    line: int = 0

    @property
    def key(self) -> FillKey:
        return self.trade_id, self.side

    @property
    def direction(self) -> Direction:
        """The side of the position that it opens or closes."""
        return self.position.side

    @property
    def position(self) -> PositionKey:
        """The one that it opens or closes."""
        return _position(self.contract, self.side, self.offset, self.purpose)

    @property
    def terms(self) -> tuple[str, str, Side, Offset, int, int, Purpose]:
        """What every record of it must agree on."""
        return self.trade_id, self.contract, self.side, self.offset, self.price_fen, self.lots, self.purpose

    @property
    def is_trade(self) -> bool:
        return self.forced != "exercise"

    @property
    def lots_added(self) -> int:
        return self.lots if self.offset == "open" else -self.lots

    def same_as(self, known: "Fill") -> bool:
        # A statement and an export describe the same fill, though only one gives its time.
        times_agree = self.time == known.time or not self.time or not known.time
        return self.terms == known.terms and times_agree and self.forced in ("", known.forced)


@lru_cache(maxsize=10_000)
def _position(contract: str, side: Side, offset: Offset, purpose: Purpose) -> PositionKey:
    """A day has a million fills in a few hundred positions. Making a key for each took 6% of `settle`."""
    return PositionKey(contract, (OPENS if offset == "open" else CLOSES)[side], purpose)


class FillsRecorded(Input):
    """One file's fills for one account and day. They add to, amend or cancel earlier ones."""

    aggregate = "account"
    subject_field = "account"

    account: str
    part: int = 0
    fills: Annotated[tuple[Fill, ...], IN_BULK] = ()
    cancelled: tuple[FillKey, ...] = ()

    @property
    def key(self) -> str:
        return str(self.part)

    def describe(self) -> str:
        return say("the fills of account {account} on {day}", account=self.account, day=self.trading_day)


class FillsMatched(Result):
    """An account's fills from the ledger's own order book."""

    aggregate = "account"
    subject_field = "account"

    account: str
    fills: Annotated[tuple[Fill, ...], IN_BULK]


def standing_fills(parts: Sequence[FillsRecorded]) -> dict[FillKey, tuple[Fill, str]]:
    """Each fill that still stands, with its source."""
    standing: dict[FillKey, tuple[Fill, str]] = {}
    for part in sorted(parts, key=lambda part: part.part):
        for key in part.cancelled:
            standing.pop(key, None)
        standing.update({fill.key: (fill, part.source) for fill in part.fills})
    return standing


def fills_in_order(parts: Sequence[FillsRecorded]) -> Sequence[Fill]:
    """A day's fills as they happened, whatever order they arrived in."""
    fills = parts[0].fills if len(parts) == 1 else [fill for fill, _ in standing_fills(parts).values()]
    return in_order(fills)


def in_order(fills: Sequence[Fill]) -> Sequence[Fill]:
    if late := [fill for fill in fills if fill.forced in AFTER_THE_CLOSE]:
        return [*_as_traded([fill for fill in fills if fill.forced not in AFTER_THE_CLOSE]), *late]
    return _as_traded(fills)


def _as_traded(fills: Sequence[Fill]) -> Sequence[Fill]:
    """By time if every fill has one, then by trade number if they are numbered, else as recorded."""
    numbers = _trade_numbers([fill.trade_id for fill in fills])
    if numbers != sorted(set(numbers)):
        ranked = sorted(
            zip(numbers, fills, strict=True), key=lambda pair: (pair[0], pair[1].offset != "open")
        )
        fills = [fill for _, fill in ranked]
    if all(fill.time for fill in fills):
        return sorted(fills, key=lambda fill: session_order(fill.time))
    return fills


def session_order(time: str) -> tuple[bool, str]:
    """A trading day starts with the evening before it."""
    return time < _EVENING, time


def _trade_numbers(ids: list[str]) -> list[int]:
    """The numbers of ids that differ only in a closing number, such as 7 and 12 or T7 and T12."""
    if "".join(ids).isdecimal():
        return list(map(int, ids))
    first = _NUMBERED.fullmatch(ids[0]) if ids else None
    if first is None:
        return []
    prefix = first[1]
    ids = [trade_id[len(prefix) :] if trade_id.startswith(prefix) else "" for trade_id in ids]
    return list(map(int, ids)) if all(map(str.isdecimal, ids)) else []
