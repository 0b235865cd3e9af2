"""The market as the day opens: its hours, each contract's terms, and its empty order books."""

from collections.abc import Mapping
from datetime import date

from steelclear.domain.account.market import Market
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.prices import band_around
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, settle_contracts
from steelclear.domain.matching.events import SessionClosed
from steelclear.domain.matching.order_book import OrderBook

Hours = list[tuple[str, str]]


def trading_hours(reference: Reference, day: date) -> Hours:
    return [(str(opens), str(closes)) for opens, closes in reference.general_rules(day).hours.day]


def is_open(hours: Hours, time: str) -> bool:
    """A session takes orders from its opening second, and none in its closing one."""
    return any(opens <= time < closes for opens, closes in hours)


def opening_market(
    reference: Reference, day: date, before: Close, imported: Mapping[str, PriceRecorded]
) -> Market:
    """Each contract at its last settlement, or with none at the day's imported price, which seeds it."""
    bases = {code: price.settlement_fen for code, price in imported.items()}
    bases |= {code: last.settlement_fen for code, last in before.contracts.items() if last.settlement_fen}
    untraded = {
        code: PriceRecorded(trading_day=day, contract=code, settlement_fen=fen, volume=0)
        for code, fen in bases.items()
    }
    contracts = settle_contracts(reference, day, before, untraded).contracts
    in_force = {code: _in_force(today, before.contracts.get(code)) for code, today in contracts.items()}
    return Market(reference, day, in_force)


def _in_force(today: ContractSettled, last: ContractSettled | None) -> ContractSettled:
    """Until the day settles, margin is held at the rates of the last settlement."""
    if last is None:
        return today
    return today.model_copy(update={"margin": last.margin, "hedge_margin": last.hedge_margin})


def order_books(market: Market, before: Close) -> dict[str, OrderBook]:
    """One for each trading contract that has a price."""
    closes = {
        event.contract: event.traded.close_fen
        for event in before.others
        if type(event) is SessionClosed and event.traded
    }
    books = {}
    for code, today in sorted(market.contracts.items()):
        if market.is_trading(code) and (base_fen := today.settlement_fen):
            tick_fen = market.today(code).rules.contract.tick_fen
            limit = before.contracts.get(code, today).outlook.next_limit
            band = today.band or band_around(base_fen, limit.rate, tick_fen)
            books[code] = OrderBook(band, tick_fen, base_fen, closes.get(code, base_fen))
    return books
