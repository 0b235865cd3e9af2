"""An account's lots through one day: opened, closed, marked and margined."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from steelclear.domain.account import breaches
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled, Lot, Obligation, Position
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.lots import OpenLots, cost_of
from steelclear.domain.account.margin import Exposure, charged
from steelclear.domain.account.market import Board, Quote
from steelclear.domain.account.obligations import merged
from steelclear.domain.events import Breach, CannotBeTrue, Impossible
from steelclear.domain.money import apply_rate
from steelclear.domain.words import SIGN, PositionKey
from steelclear.messages import say


class Closing(NamedTuple):
    positions: tuple[Position, ...]
    obligations: tuple[Obligation, ...]  # arising today
    close_pnl_fen: int
    position_pnl_fen: int
    realised_fen: int
    margin_fen: int
    exchange_margin_fen: int


class TradingBook:
    def __init__(self, account: str, board: Board, before: DaySettled, inputs: AccountDay) -> None:
        self._account, self._board, self._inputs = account, board, inputs
        self._quotes = board.quotes_for(account)
        self.holdings: defaultdict[PositionKey, OpenLots] = defaultdict(OpenLots)
        self.fees_fen: list[int] = []
        self.exchange_fees_fen = 0
        self.breaches: list[Breach] = []
        # Trade for trade, the profit on lots that expired is realised when they leave the book.
        self._expired_fen = 0
        for position in before.positions:
            if board.is_trading(position.contract):
                # The lots' cost follows from their floating profit, with no walk along the queue.
                tonnes = SIGN[position.side] * self._quotes[position.contract].lot_tonnes
                cost = position.mark_fen * position.lots - position.floating_fen // tonnes
                self.holdings[position.key] = OpenLots(position.queue, position.lots, cost, position.mark_fen)
            else:
                self._expired_fen += position.floating_fen
        for lot in inputs.brought_lots:
            self.holdings[lot.key].bring_forward(lot)

    def trade(
        self,
        exchanged: Mapping[PositionKey, int],
        at_exchange_rates: bool = False,
        closed: list[tuple[Fill, list[Lot]]] | None = None,
    ) -> None:
        """Apply the day's fills. Each close, with the lots that it took, is added to `closed`."""
        holdings, quotes, day, fees = self.holdings, self._quotes, self._board.day, self.fees_fen
        for key, lots in exchanged.items():
            if not holdings[key].close(holdings[key].mark_fen, lots, today=False):
                cause = say(
                    "{account} lacks {lots} older lots of {contract} to exchange on {day}",
                    account=self._account,
                    lots=lots,
                    contract=key.contract,
                    day=day,
                )
                raise CannotBeTrue(Impossible("", 0, cause))
        taken: list[Lot] | None = None
        for fill in self._inputs.fills:
            quote, holding = quotes[fill.contract], holdings[fill.position]
            price_fen, lots, today = fill.price_fen, fill.lots, fill.offset == "close_today"
            if fill.offset == "open":
                holding.open(day, price_fen, lots)
            else:
                if closed is not None:
                    closed.append((fill, taken := []))
                if not holding.close(price_fen, lots, today, taken):
                    raise CannotBeTrue(self._inputs.overclosed(fill, holding.older_lots, holding.today_lots))
            if fill.forced == "exercise":  # no trade, so no trading fee and no price limit
                fees.append(0)
                continue
            fees.append(quote.fees[fill.purpose].fee_fen(price_fen, lots, today))
            if at_exchange_rates:
                self.exchange_fees_fen += quote.exchange_fees[fill.purpose].fee_fen(price_fen, lots, today)
            band = quote.band
            if band and not band.down_fen <= price_fen <= band.up_fen:
                self.breaches.append(breaches.outside_band(self._account, fill, quote))
            if quote.today.odd_opens_barred:
                self.breaches.extend(breaches.odd_fill(self._account, fill, quote))
            if fill.time and not quote.today.trades_at(fill.time):
                self.breaches.extend(breaches.outside_hours(self._account, fill, quote))

    def close(self, covered_lots: Mapping[str, int]) -> Closing:
        """Mark and margin whatever is left."""
        carried, cover = self._carried_in() if self._inputs.carried else {}, dict(covered_lots)
        close_pnl_fen, position_pnl_fen, realised_fen = 0, 0, self._expired_fen
        held: list[tuple[Position, Quote]] = []
        for key in sorted(self.holdings):
            holding, quote = self.holdings[key], self._quotes[key.contract]
            tonnes = SIGN[key.side] * quote.lot_tonnes
            close_pnl_fen += (holding.closed_at - holding.closed_mark) * tonnes
            realised_fen += (holding.closed_at - holding.closed_cost) * tonnes
            if holding.older or holding.today or key in carried:
                position = self._position(key, quote, carried.get(key), cover)
                if quote.expires and quote.rules.delivery_price.method == "cash":
                    close_pnl_fen += position.pnl_fen
                    realised_fen += position.floating_fen
                else:
                    position_pnl_fen += position.pnl_fen
                    held.append((position, quote))
        charges = charged(
            [(quote.relief_group, position.side, position.margin_fen) for position, quote in held]
        )
        margin_fen = sum(charges)
        at_exchange = any(position.basis == "broker" for position, _ in held)
        exchange_margin_fen = (
            sum(charged([_exchange_exposure(*each) for each in held])) if at_exchange else margin_fen
        )
        positions = [
            each if fen else each._replace(charged_fen=0)
            for (each, _), fen in zip(held, charges, strict=True)
        ]
        return Closing(
            positions=tuple(positions),
            obligations=merged([_obligation(position, quote) for position, quote in held if quote.expires]),
            close_pnl_fen=close_pnl_fen,
            position_pnl_fen=position_pnl_fen,
            realised_fen=realised_fen,
            margin_fen=margin_fen,
            exchange_margin_fen=exchange_margin_fen,
        )

    def _carried_in(self) -> dict[PositionKey, list[Lot]]:
        carried: dict[PositionKey, list[Lot]] = {}
        for lot in sorted(self._inputs.carried, key=lambda lot: (lot.open_day or date.min, lot.line)):
            key = lot.position
            self.holdings.setdefault(key, OpenLots())
            carried.setdefault(key, []).append(Lot(lot.open_day, lot.open_price_fen, lot.lots))
        return carried

    def _position(
        self, key: PositionKey, quote: Quote, carried: list[Lot] | None, cover: dict[str, int]
    ) -> Position:
        contract, side, purpose = key
        holding, tonnes = self.holdings[key], SIGN[side] * quote.lot_tonnes
        lots, queue = holding.older_lots + holding.today_lots, (*holding.older, *holding.today)
        marked, cost = holding.marked(), holding.older_cost + holding.today_cost
        if carried:
            added = sum(lot.lots for lot in carried)
            lots, marked, cost = lots + added, marked + added * quote.settlement_fen, cost + cost_of(carried)
            queue = tuple(sorted((*carried, *queue), key=lambda lot: lot.opened or date.min))
        covered = 0
        if cover and side == "short":
            covered = min(lots, cover.get(contract, 0))
            cover[contract] = cover.get(contract, 0) - covered
        level = quote.margin[purpose]
        margin_fen = apply_rate(quote.value_fen(lots - covered), level.rate)
        value = quote.mark_fen * lots
        return Position(
            contract=contract,
            side=side,
            purpose=purpose,
            lots=lots,
            mark_fen=quote.mark_fen,
            pnl_fen=(value - marked) * tonnes,
            floating_fen=(value - cost) * tonnes,
            margin_rate=level.rate,
            basis=level.basis,
            margin_fen=margin_fen,
            charged_fen=margin_fen,
            covered_lots=covered,
            queue=queue,
        )


def _exchange_exposure(position: Position, quote: Quote) -> Exposure:
    value_fen = quote.value_fen(position.lots - position.covered_lots)
    return (
        quote.relief_group,
        position.side,
        apply_rate(value_fen, quote.settled.margin_for(position.purpose).rate),
    )


def _obligation(position: Position, quote: Quote) -> Obligation:
    value_fen = quote.value_fen(position.lots)
    rates = position.margin_rate, quote.settled.margin_for(position.purpose).rate
    margin_fen, exchange_margin_fen = (apply_rate(value_fen, rate) for rate in rates)
    return Obligation(
        contract=position.contract,
        side=position.side,
        lots=position.lots,
        price_fen=quote.mark_fen,
        margin_fen=margin_fen,
        exchange_margin_fen=exchange_margin_fen,
    )


def gone_without_a_fill(
    at_the_open: Mapping[PositionKey, OpenLots], inputs: AccountDay, settled: DaySettled
) -> dict[PositionKey, int]:
    """Lots leave that way in an exchange for physicals, or by expiring in cash."""
    gone = Counter({key: holding.older_lots for key, holding in at_the_open.items()})
    gone.update(inputs.lots_added())
    for position in settled.positions:
        gone[position.key] -= position.lots
    return +gone
