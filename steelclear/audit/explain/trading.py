"""Profit and fees, down to each fill and the lots that it took."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby

from steelclear.audit.explain.lines import Line, Part, counted, share_of_value, summed
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import position_name
from steelclear.domain.account.breaches import CLEARING_RULES
from steelclear.domain.account.events import DaySettled, Lot
from steelclear.domain.account.fills import Fill, FillsMatched
from steelclear.domain.account.lots import OpenLots
from steelclear.domain.account.market import Quote
from steelclear.domain.account.trading_book import TradingBook, gone_without_a_fill
from steelclear.domain.events import CannotBeTrue, Event
from steelclear.domain.money import price, yuan
from steelclear.domain.words import SIGN, Direction, PositionKey
from steelclear.errors import Unavailable
from steelclear.messages import Message, joined, say, term

# The prices that a profit runs between.
_OPENED, _CLOSED = term("open_price", english="opened"), term("close_price", english="closed")
_PREVIOUS = term("previous_settlement", english="previous settlement")
_SETTLEMENT, _DELIVERY = term("settlement"), term("delivery_price", english="delivery price")


def _fill_name(fill: Fill) -> Message:
    name = say(
        "fill {trade_id} {side} {offset} {contract}",
        trade_id=fill.trade_id,
        side=term(fill.side),
        offset=term(fill.offset, "offset"),
        contract=fill.contract,
    )
    if fill.forced == "exercise":
        return say("{fill} (an option's exercise)", fill=name)
    return say("{fill} (forced {cause})", fill=name, cause=term(fill.forced)) if fill.forced else name


class Trading:
    """The day's fills, replayed over the recorded previous close to see which lots each one took."""

    def __init__(self, records: Records) -> None:
        self._records, inputs, opened = records, records.inputs, records.opened
        empty = DaySettled(trading_day=records.day, account=opened.account, holder="", type=opened.type)
        self._book = TradingBook(records.account, records.market, records.before or empty, inputs)
        self._closed: list[tuple[Fill, list[Lot]]] = []
        gone = gone_without_a_fill(self._book.holdings, inputs, records.settled)
        self._exchanged = {
            key: lots for key, lots in gone.items() if not _ends_in_cash(records.quotes[key.contract])
        }
        try:
            self._book.trade(self._exchanged, closed=self._closed)
        except CannotBeTrue as error:
            raise Unavailable(
                say("{cause}, though the day is settled; run `verify`", cause=error.reasons[0].cause)
            ) from None
        parts = sorted(inputs.parts, key=lambda part: part.part)
        self._recorded_in: dict[object, Event] = {fill.key: part for part in parts for fill in part.fills}
        self._matched = records.one(FillsMatched, records.day, records.account) if inputs.matched else None

    def lines(self) -> Iterator[Line]:
        day = self._records.settled
        closes = [*self._exchanges(), *self._closes(), *self._marks(for_cash=True)]
        yield from summed("close_pnl", day.close_pnl_fen, day, closes)
        held = [*self._marks(for_cash=False), *self._carried_in()]
        yield from summed("position_pnl", day.position_pnl_fen, day, held)
        yield from summed("fees", day.fees_fen, day, self._fees())

    def _event_of(self, fill: Fill) -> Event | None:
        return self._recorded_in.get(fill.key, self._matched)

    def _exchanges(self) -> Iterator[Part]:
        for key, lots in self._exchanged.items():
            mark = price(self._book.holdings[key].mark_fen)
            working = say(
                "{lots} closed at the previous settlement {price}, so with no profit that day",
                lots=counted(lots),
                price=mark,
            )
            item = say("{position} exchanged for physicals", position=position_name(key))
            yield Part(item, 0, working, events=[self._records.before])

    def _closes(self) -> Iterator[Part]:
        records = self._records
        for fill, taken in self._closed:
            holding = self._book.holdings[fill.position]
            today, quote = fill.offset == "close_today", records.quotes[fill.contract]
            earlier = None if today else records.before or records.inputs.brought
            for lot in _merged(taken):
                start = (_OPENED, lot.price_fen) if today else (_PREVIOUS, holding.mark_fen)
                fen, working = _profit(quote, fill.direction, lot, start, (_CLOSED, fill.price_fen))
                events = self._event_of(fill), earlier
                yield Part(_fill_name(fill), fen, working, [CLEARING_RULES], events, fill.line)

    def _marks(self, for_cash: bool) -> Iterator[Part]:
        records = self._records
        for key, holding in sorted(self._book.holdings.items()):
            if _ends_in_cash(records.quotes[key.contract]) == for_cash:
                yield from self._marked(key, holding)

    def _carried_in(self) -> Iterator[Part]:
        for lots in self._records.inputs.carried:
            working = say(
                "{lots} opened at {price}, carried in at this close",
                lots=counted(lots.lots),
                price=price(lots.open_price_fen),
            )
            yield Part(position_name(lots.position), 0, working, events=[lots])

    def _marked(self, key: PositionKey, holding: OpenLots) -> Iterator[Part]:
        records = self._records
        quote, published = records.quotes[key.contract], records.prices.get(key.contract)
        rules, end, cited = quote.rules, (_SETTLEMENT, quote.mark_fen), [CLEARING_RULES]
        if quote.expires:
            end, cited = (_DELIVERY, quote.mark_fen), [*cited, rules.cite(rules.delivery_price)]
        earlier = records.before or records.inputs.brought
        for lot in _merged(holding.older):
            fen, working = _profit(quote, key.side, lot, (_PREVIOUS, holding.mark_fen), end)
            yield Part(position_name(key), fen, working, cited, [published, quote.settled, earlier])
        for lot in _merged(holding.today):
            fen, working = _profit(quote, key.side, lot, (_OPENED, lot.price_fen), end)
            events = published, quote.settled, *records.inputs.parts, self._matched
            yield Part(position_name(key), fen, working, cited, events)

    def _fees(self) -> Iterator[Part]:
        records = self._records
        for fill, fee_fen in zip(records.inputs.fills, self._book.fees_fen, strict=True):
            quote = records.quotes[fill.contract]
            rates, rules = quote.fee_rates[fill.purpose], quote.rules
            rate, per_lot = rates.charged_on(fill.offset == "close_today")
            if fill.forced == "exercise":
                rate = per_lot = Decimal(0)
            working, cited = _fee_formula(fill, quote, rate, per_lot), [rates.rule]
            exact: Decimal = (yuan(fill.price_fen) * quote.lot_tonnes * rate + per_lot) * fill.lots
            if exact != yuan(fee_fen):
                working = _rounded(working, exact.normalize(), rules.rounding.fee)
                cited.append(rules.cite(rules.rounding))
            setter = quote.settled if rates is quote.settled.fees_for(fill.purpose) else quote.terms
            notices = [each for each in records.notices_behind(fill.contract, rates.rule) if each.sets_fees]
            cited += [each.note for each in notices if each.note]
            events = [self._event_of(fill), setter, *notices]
            yield Part(_fill_name(fill), fee_fen, working, cited, events, fill.line)


def _fee_formula(fill: Fill, quote: Quote, rate: Decimal, per_lot: Decimal) -> Message:
    lots, terms = counted(fill.lots), []
    if rate:
        terms.append(share_of_value(fill.price_fen, fill.lots, quote.lot_tonnes, rate))
    if per_lot:
        fee = per_lot.normalize() if per_lot * 100 % 1 else round(per_lot, 2)
        terms.append(say("{lots} x {fee:f}", lots=lots, fee=fee))
    return joined(" + ", terms) or say("{lots}, free", lots=lots)


def _rounded(working: Message, exact: Decimal, rounding: str) -> Message:
    if rounding == "down":
        return say("{sum} = {exact:f}, rounded down", sum=working, exact=exact)
    return say("{sum} = {exact:f}, rounded half up", sum=working, exact=exact)


def _ends_in_cash(quote: Quote) -> bool:
    return quote.expires and quote.rules.delivery_price.method == "cash"


def _merged(lots: Iterable[Lot]) -> Iterator[Lot]:
    for (day, price_fen), alike in groupby(lots, key=lambda lot: (lot.opened, lot.price_fen)):
        yield Lot(day, price_fen, sum(lot.lots for lot in alike))


def _profit(
    quote: Quote, side: Direction, lot: Lot, start: tuple[str, int], end: tuple[str, int]
) -> tuple[int, str]:
    """`start` and `end` are prices with their names."""
    opened, open_price_fen, lots = lot
    gain, cost = (
        joined(" ", [name, str(price(fen))])
        for name, fen in ((end, start) if side == "long" else (start, end))
    )
    working = say(
        "({gain} - {cost}) x {lots} x {tonnes} t",
        gain=gain,
        cost=cost,
        lots=counted(lots),
        tonnes=quote.lot_tonnes,
    )
    (start_name, start_fen), (_, end_fen), open_price = start, end, price(open_price_fen)
    if start_name != _OPENED and opened:
        working = say("{sum}; opened on {day} at {price}", sum=working, day=opened, price=open_price)
    elif start_name != _OPENED:
        working = say("{sum}; opened at {price}", sum=working, price=open_price)
    return (end_fen - start_fen) * SIGN[side] * lots * quote.lot_tonnes, working
