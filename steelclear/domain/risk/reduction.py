"""Forced reduction: losers' unfilled closing orders are met from winners, tier by tier (RB art. 45)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from steelclear.domain.account.events import Position
from steelclear.domain.account.fills import Fill
from steelclear.domain.money import pro_rata
from steelclear.domain.risk.net_position import NetPosition
from steelclear.domain.risk.reduction_events import Share, Tier
from steelclear.domain.words import CLOSED_BY, CLOSES, Direction, Offset
from steelclear.rulebooks.risk import ForcedReduction, Liquidation, ReductionMethod

OPPOSITE: dict[Direction, Direction] = {"long": "short", "short": "long"}


def apportion(lots: int, weights: Mapping[str, int], method: ReductionMethod) -> Counter[str]:
    """Whole lots pro rata. Nobody gets more than its weight."""
    if lots >= sum(weights.values()):
        return Counter(weights)
    ranked = sorted(weights)
    if method.ties == "larger_then_name":
        ranked.sort(key=lambda name: -weights[name])
    return pro_rata(lots, weights, in_a_tie=ranked)


class Reduction:
    """`declared` is the lots that each account could not close of the side that the lock traps."""

    def __init__(
        self,
        rule: ForcedReduction,
        method: ReductionMethod,
        settlement_fen: int,
        trapped: Direction,
        holders: Mapping[str, NetPosition],
        declared: Mapping[str, int],
    ) -> None:
        self._rule, self._method, self._settlement_fen = rule, method, settlement_fen
        self._trapped, self._holders = trapped, holders
        self.shares: dict[str, list[Share]] = defaultdict(list)  # by account
        self.tiers: list[Tier] = []
        orders = {
            holder: self._after_closing_against_itself(net, own)
            for holder, net in holders.items()
            if (own := Counter({name: declared[name] for name in net.positions if name in declared}))
            and net.loses(settlement_fen, rule.loss_from)
        }
        unmet = Counter({holder: own.total() for holder, own in orders.items()})
        for tier, offers in enumerate(self._offers(), 1):
            self.tiers.append(Tier(tier, unmet.total(), offers.total()))
            lots = min(unmet.total(), offers.total())
            self._take(tier, offers, lots)
            unmet -= apportion(lots, unmet, method)
        self.unallocated = unmet.total()
        for holder, own in orders.items():
            met = apportion(own.total() - unmet[holder], own, method)
            for account, lots in own.items():
                self.shares[account].append(Share("declared", CLOSED_BY[trapped], None, lots, met[account]))

    def _after_closing_against_itself(self, net: NetPosition, orders: Counter[str]) -> Counter[str]:
        """The orders that are left for others to meet."""
        opposite = net.held(OPPOSITE[self._trapped])
        lots = min(orders.total(), opposite.total()) if self._method.close_against_self else 0
        for side, weights in ((self._trapped, orders), (OPPOSITE[self._trapped], opposite)):
            for account, closed in (+apportion(lots, weights, self._method)).items():
                self.shares[account].append(Share("self", CLOSED_BY[side], None, weights[account], closed))
        return orders - apportion(lots, orders, self._method)

    def _offers(self) -> list[Counter[str]]:
        """Each tier's lots by holder: general lots from the highest profit down, then hedges."""
        bounds, at_fen = self._rule.profit_tiers, self._settlement_fen
        tiers = [Counter[str]() for _ in range(len(bounds) + 2)]
        for holder, net in self._holders.items():
            if net.side == OPPOSITE[self._trapped] and net.profit_fen(at_fen) > 0:
                tiers[sum(not net.gains(at_fen, bound) for bound in bounds)][holder] = net.net_of(hedge=False)
                if net.gains(at_fen, self._rule.hedge_profit_from):
                    tiers[-1][holder] = net.net_of(hedge=True)
        return [+tier for tier in tiers]

    def _take(self, tier: int, offers: Counter[str], lots: int) -> None:
        side, hedge = OPPOSITE[self._trapped], is_hedge_tier(self._rule, tier)
        for holder, given in (+apportion(lots, offers, self._method)).items():
            eligible = apportion(offers[holder], self._holders[holder].held(side, hedge), self._method)
            for account, closed in (+apportion(given, eligible, self._method)).items():
                self.shares[account].append(Share("profit", CLOSED_BY[side], tier, eligible[account], closed))


def is_hedge_tier(rule: ForcedReduction, tier: int) -> bool:
    return tier == len(rule.profit_tiers) + 2


def closing_fills(
    rule: ForcedReduction,
    liquidation: Liquidation,
    day: date,
    price_fen: int,
    positions: Sequence[Position],
    shares: Sequence[Share],
) -> Iterator[Fill]:
    """One account's shares as fills: general lots before hedges, and older lots before today's."""
    taken = Counter[Position]()
    ranked = sorted(positions, key=lambda each: liquidation.order.index(each.purpose))
    for share in shares:
        wanted = share.lots
        for each in ranked:
            of_kind = share.tier is None or (each.purpose == "hedge") == is_hedge_tier(rule, share.tier)
            if each.side == CLOSES[share.side] and of_kind:
                lots = min(wanted, each.lots - taken[each])
                taken[each] += lots
                wanted -= lots
    for each, lots in (+taken).items():
        older = min(lots, sum(lot.lots for lot in each.queue if lot.opened != day))
        pools: dict[Offset, int] = {"close": older, "close_today": lots - older}
        for offset, count in pools.items():
            if count:
                trade_id = f"reduce-{each.contract}-{each.purpose}-{offset}"
                side = CLOSED_BY[each.side]
                yield Fill(
                    trade_id, each.contract, side, offset, price_fen, count, each.purpose, forced="reduction"
                )
