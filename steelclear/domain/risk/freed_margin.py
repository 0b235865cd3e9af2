"""What closing some of an account's lots would free: on the next trading day, at the settlement price."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date

from steelclear.domain.account.events import DaySettled, Position
from steelclear.domain.account.margin import charged, usable_collateral
from steelclear.domain.account.market import Market
from steelclear.domain.account.terms import charged_fees, terms_for
from steelclear.domain.contract.rates import FeeFormula
from steelclear.domain.money import apply_rate
from steelclear.domain.words import Direction, PositionKey

Closed = Counter[PositionKey]


def next_day(market: Market) -> date:
    return market.reference.calendar.shift(market.day, 1)


def trades_next_day(market: Market, contract: str) -> bool:
    life, day = market.life(contract), next_day(market)
    return day <= life.last_trading_day and not market.reference.period(life, day).suspended


def contract_rank(market: Market, contract: str) -> tuple[int, str]:
    """The largest open interest goes first, and an unknown one last."""
    return -(market.contracts[contract].open_interest or 0), contract


class FreedMargin:
    """One account at a close. `at_exchange` measures for its member, who pays the exchange's rates."""

    def __init__(self, market: Market, settled: DaySettled, at_exchange: bool = False) -> None:
        self.settled, self._market, self._at_exchange = settled, market, at_exchange
        self._quotes, self._rules = market.quotes_for(settled.account), market.general_rules
        self.held: dict[PositionKey, Position] = {each.key: each for each in settled.positions}
        purposes = self._rules.liquidation.order
        # In the order that they go.
        self.closable = sorted(
            (key for key in self.held if trades_next_day(market, key.contract)),
            key=lambda key: (purposes.index(key.purpose), contract_rank(market, key.contract), key.side),
        )
        self._fees = {key: self._fee_formula(key) for key in self.closable}

    def freed_fen(self, closed: Closed) -> int:
        """The margin released, less fees and any collateral that no longer counts."""
        fees_fen = sum(
            self._fees[key].fee_fen(self._quotes[key.contract].settlement_fen, lots, close_today=False)
            for key, lots in closed.items()
        )
        settled, released_fen = self.settled, self._released_fen(closed, self._at_exchange)
        if not settled.collateral_fen:
            return released_fen - fees_fen
        margin_fen = settled.margin_fen - self._released_fen(closed, at_exchange=False)
        usable_fen = usable_collateral(
            self._rules, settled.collateral_fen, settled.equity_fen - fees_fen, margin_fen
        )
        return released_fen - fees_fen + usable_fen - settled.collateral_fen

    def in_multiples(self, closed: Closed) -> Closed:
        """With as many more lots as it takes to leave whole delivery units, where those will be due."""
        closed = +closed
        for contract, side in sorted({key.contract_side for key in closed if key.purpose != "hedge"}):
            life = self._market.life(contract)
            rule = life.rules.lot_multiple
            if rule and next_day(self._market) >= life.day_of(rule.due):
                keys = self.unhedged(contract, side)
                closed = self.with_more(closed, keys, self.left(closed, keys) % rule.lots)
        return closed

    def unhedged(self, contract: str, side: Direction) -> list[PositionKey]:
        return [
            key for key in self.closable if key.contract_side == (contract, side) and key.purpose != "hedge"
        ]

    def left(self, closed: Closed, keys: Iterable[PositionKey]) -> int:
        return sum(self.held[key].lots - closed[key] for key in keys)

    def with_more(self, closed: Closed, keys: Iterable[PositionKey], lots: int) -> Closed:
        """So many more lots closed, from each position in turn for as long as they last."""
        closed = closed.copy()
        for key in keys:
            taken = min(max(lots, 0), self.left(closed, [key]))
            closed[key] += taken
            lots -= taken
        return +closed

    def release(self, closed: Closed, key: PositionKey, purposes: Collection[str], wanted_fen: int) -> Closed:
        """Close of one position until `wanted_fen` is freed in all, or the position is gone.

        Only a product's larger side frees margin. Once the sides are level they must come down together,
        so the search is for the highest margin that both may keep.
        """
        own, other = self._sides(key)
        charged_fen = self._side_fen(closed, own)
        if charged_fen < self._side_fen(closed, other):
            return closed
        movable = [each for each in self.closable if each.purpose in purposes]
        lowest_fen = max(
            charged_fen - self._side_fen(closed, [key]),
            self._side_fen(closed, [each for each in other if each not in movable]),
        )

        def cut_by(cut_fen: int) -> Closed:
            trial = closed
            for side in (own, other):
                for each in filter(side.__contains__, movable):
                    trial = self._down_to(trial, each, side, charged_fen - cut_fen)
            return trial

        cuts = range(charged_fen - lowest_fen)
        return cut_by(bisect_left(cuts, True, key=lambda cut: self.freed_fen(cut_by(cut)) >= wanted_fen))

    def spare(self, closed: Closed, key: PositionKey, at_least: int, wanted_fen: int) -> Closed:
        """Keep as many of a position's lots as can be kept with `wanted_fen` still freed."""

        def closing(lots: int) -> Closed:
            return self.in_multiples(Counter({**closed, key: lots}))

        counts = range(at_least, closed[key])
        fewest = at_least + bisect_left(counts, True, key=lambda n: self.freed_fen(closing(n)) >= wanted_fen)
        return closing(fewest) if closing(fewest).total() < closed.total() else closed

    def _sides(self, key: PositionKey) -> tuple[list[PositionKey], list[PositionKey]]:
        """The positions whose margin adds to this one's, and those that are set against them."""
        group = self._quotes[key.contract].relief_group
        if group is None:
            return [key], []
        related = [each for each in self.held if self._quotes[each.contract].relief_group == group]
        own = [each for each in related if each.side == key.side]
        return own, [each for each in related if each.side != key.side]

    def _down_to(self, closed: Closed, key: PositionKey, side: list[PositionKey], level_fen: int) -> Closed:
        position = self.held[key]
        room_fen = level_fen - self._side_fen(closed, [each for each in side if each != key])
        counts = range(closed[key], position.lots - position.covered_lots)
        more = bisect_left(
            counts, True, key=lambda n: self._margin_fen(key, n, self._at_exchange) <= room_fen
        )
        return self.in_multiples(self.with_more(closed, [key], more))

    def _side_fen(self, closed: Closed, keys: Iterable[PositionKey]) -> int:
        return sum(self._margin_fen(key, closed[key], self._at_exchange) for key in keys)

    def _margin_fen(self, key: PositionKey, closed_lots: int, at_exchange: bool) -> int:
        position, quote = self.held[key], self._quotes[key.contract]
        rate = quote.settled.margin_for(position.purpose).rate if at_exchange else position.margin_rate
        return apply_rate(quote.value_fen(max(position.lots - position.covered_lots - closed_lots, 0)), rate)

    def _released_fen(self, closed: Closed, at_exchange: bool) -> int:
        return self._charged_fen(Counter(), at_exchange) - self._charged_fen(closed, at_exchange)

    def _charged_fen(self, closed: Closed, at_exchange: bool) -> int:
        exposures = [
            (
                self._quotes[key.contract].relief_group,
                key.side,
                self._margin_fen(key, closed[key], at_exchange),
            )
            for key in self.held
        ]
        return sum(charged(exposures))

    def _fee_formula(self, key: PositionKey) -> FeeFormula:
        contract, reference = key.contract, self._market.reference
        quote, day = self._quotes[contract], next_day(self._market)
        terms = None if self._at_exchange else terms_for(reference, self.settled.account, contract, day)
        then = reference.period(self._market.life(contract), day)
        rates = charged_fees((then.hedge_fees if key.purpose == "hedge" else None) or then.fees, terms)
        return FeeFormula(rates, quote.lot_tonnes, quote.rules.rounding)
