"""Self-trades: trades whose two sides are one holder's."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from steelclear.domain.account.fills import AFTER_THE_CLOSE, PLANNED, TODAY_PART, Fill
from steelclear.domain.words import Side


class SelfTrade(NamedTuple):
    contract: str
    trade_id: str
    price_fen: int
    lots: int
    buyer: str
    seller: str


def self_trades(fills: Iterable[tuple[str, Fill]]) -> list[SelfTrade]:
    """Among the (account, fill) pairs of one holder on one day.

    Some brokers number their own fills, so an id is not enough: a buy and a sell must also agree in
    contract, price and lots. A reduction, an exercise or a liquidation plan's row has no trade's id.
    """
    fills = list(fills)
    # This runs for every holder at every settlement, and few have any id twice.
    if len({fill.trade_id for _, fill in fills}) == len(fills):
        return []
    sizes = Counter[tuple[str, str, int, Side, str]]()
    for account, fill in fills:
        if fill.forced not in AFTER_THE_CLOSE and not fill.trade_id.startswith(PLANNED):
            trade_id = fill.trade_id.removesuffix(TODAY_PART)
            sizes[fill.contract, trade_id, fill.price_fen, fill.side, account] += fill.lots
    buyers: dict[tuple[str, str, int, int], list[str]] = defaultdict(list)
    sellers: dict[tuple[str, str, int, int], list[str]] = defaultdict(list)
    for (contract, trade_id, price_fen, side, account), lots in sizes.items():
        (buyers if side == "buy" else sellers)[contract, trade_id, price_fen, lots].append(account)
    found = [
        SelfTrade(*trade, buyer, seller)
        for trade in buyers.keys() & sellers.keys()
        for buyer, seller in zip(sorted(buyers[trade]), sorted(sellers[trade]), strict=False)
    ]
    # Shorter ids first, so that numbers come in their order.
    return sorted(found, key=lambda each: (each.contract, len(each.trade_id), each))
