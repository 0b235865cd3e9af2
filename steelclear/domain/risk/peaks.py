"""Peaks: the most that one holder held of each contract and side, at a close and within a day."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import accumulate
from types import MappingProxyType
from typing import NamedTuple

from steelclear.domain.account.fills import AFTER_THE_CLOSE, Fill, in_order
from steelclear.domain.words import Direction

Lots = Mapping[tuple[str, Direction], int]  # by contract and side, of every purpose
_NONE: Lots = MappingProxyType({})


class HolderDay(NamedTuple):
    """The lots at the open are counted back from the close. Two things would upset that count:

    `carried` are opening positions (`AccountDay.carried`), which enter at the close with no fill.
    `cashed` are the lots at the open of a contract that is settled in cash that day, and so leaves no
    position. Only the practice market has such contracts.
    """

    day: date
    lots: Lots  # at the close
    fills: Sequence[Fill]  # account by account, in the order of their names
    carried: Lots = _NONE
    cashed: Lots = _NONE


class Peak(NamedTuple):
    contract: str
    side: Direction
    peak_lots: int = 0
    peak_day: date | None = None  # None if no close found it holding any
    closing_lots: int = 0
    bought: int = 0
    sold: int = 0
    intraday_peak_lots: int | None = 0  # None if one of the position's trades has no time


def peaks(days: Iterable[HolderDay]) -> list[Peak]:
    """`days` are in order. The last gives `closing_lots`, so it must be there even if nothing was held."""
    found: dict[tuple[str, Direction], Peak] = {}
    closing = _NONE
    for today in days:
        closing = today.lots
        fills: dict[tuple[str, Direction], list[Fill]] = defaultdict(list)
        for fill in today.fills:
            fills[fill.contract, fill.direction].append(fill)
        for key in {*today.lots, *today.cashed, *fills}:
            found[key] = _extended(found.get(key) or Peak(*key), today, fills[key])
    return [found[key]._replace(closing_lots=closing.get(key, 0)) for key in sorted(found)]


def _extended(peak: Peak, today: HolderDay, fills: Sequence[Fill]) -> Peak:
    key = peak.contract, peak.side
    lots, highest = today.lots.get(key, 0), None
    if peak.intraday_peak_lots is not None and all(f.time or f.forced in AFTER_THE_CLOSE for f in fills):
        steps = _steps(fills)
        # Lots that expired in cash may all have been opened that day.
        at_the_open = today.cashed.get(key, max(lots - today.carried.get(key, 0) - sum(steps), 0))
        highest = max(peak.intraday_peak_lots, lots, *accumulate(steps, initial=at_the_open))
    return peak._replace(
        peak_lots=max(peak.peak_lots, lots),
        peak_day=today.day if lots > peak.peak_lots else peak.peak_day,
        bought=peak.bought + sum(fill.lots for fill in fills if fill.side == "buy"),
        sold=peak.sold + sum(fill.lots for fill in fills if fill.side == "sell"),
        intraday_peak_lots=highest,
    )


def _steps(fills: Sequence[Fill]) -> list[int]:
    """What each trade added. Both sides of a self-trade are one step: the lots were never held twice."""
    steps = Counter[tuple[str, str]]()
    for fill in in_order(fills):
        steps[fill.time, fill.trade_id] += fill.lots_added
    return list(steps.values())
