"""Running the simulated market with random traders, a day at a time."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from pathlib import Path

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.events import Input
from steelclear.domain.matching.opening import opening_market, order_books, trading_hours
from steelclear.domain.money import to_fen
from steelclear.errors import NotReady, Refused
from steelclear.formats import values
from steelclear.formats.reading import Reading
from steelclear.ledger.contract_calendar import life_in
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing.pipeline import take_in
from steelclear.ledger.market.ordering import read_as_cell, require_order_book
from steelclear.ledger.open_days import market_time, requests_of
from steelclear.ledger.settling import Settled, closes_at, settle
from steelclear.ledger.writer import Progress, Writer
from steelclear.messages import say
from steelclear.simulation.traders import Crowd, seconds_left
from steelclear.store.book import Book

MOST_TRADERS = 999
_TRADERS_A_COMPANY = 5


@dataclass(frozen=True)
class Contest:
    contracts: tuple[str, ...]
    seed: int
    traders: int
    price: object = None  # as typed; it seeds any of the contracts that has no price

    def __post_init__(self) -> None:
        if not self.contracts:
            raise Refused(say("name at least one contract"))
        if not 2 <= self.traders <= MOST_TRADERS:
            raise Refused(say("there can be 2 to {most} traders", most=MOST_TRADERS))

    @property
    def price_fen(self) -> int | None:
        return None if self.price is None else read_as_cell("price", values.price, self.price)

    def accounts(self) -> list[AccountOpened]:
        names = {number: f"robot{number:03}" for number in range(1, self.traders + 1)}
        return [
            AccountOpened(
                account=name,
                type="person" if number % _TRADERS_A_COMPANY else "company",
                holder=name,
                name="Random trader",
            )
            for number, name in names.items()
        ]


def simulate(writer: Writer, contest: Contest, through: date | None, progress: Progress | None) -> Settled:
    """Each day is two batches: its orders, then its settlement. A stopped run can be started again."""
    days = writer.write("simulate", lambda draft: _days(draft.book, contest, through))
    for done, day in enumerate(days, 1):
        writer.write(f"simulate {day}", partial(_trade, contest, day))
        settled = settle(writer, day)
        if progress:
            progress(done, len(days))
    return Settled(tuple(days), settled.batch, settled.seal)


def _days(book: Book, contest: Contest, through: date | None) -> list[date]:
    """Whatever could stop the run part way is refused before it starts."""
    require_order_book(book)
    reference = book.reference
    lives = [life_in(reference, contract) for contract in contest.contracts]
    first = book.next_day() or min(life.listed for life in lives)
    last = through or max(life.last_trading_day for life in lives)
    priced = {
        code for code, each in book.close(book.last_settled, ()).contracts.items() if each.settlement_fen
    }
    for life in lives:
        starts = max(first, life.listed)
        if starts > min(last, life.last_trading_day):
            raise Refused(
                say(
                    "{contract} trades from {listed} to {last_trading_day}, on none of the days from "
                    "{first}, the first not yet settled, through {last}",
                    contract=life.contract,
                    listed=life.listed,
                    last_trading_day=life.last_trading_day,
                    first=first,
                    last=last,
                )
            )
        if contest.price_fen is None:
            if life.contract not in priced and life.contract not in book.inputs(starts, ()).prices:
                raise NotReady(
                    say(
                        "{contract} has no price on {day}; import one, or give --price",
                        contract=life.contract,
                        day=starts,
                    )
                )
        elif contest.price_fen % life.rules.contract.tick_fen:
            raise Refused(
                say("{price} is off the tick of {contract}", price=contest.price, contract=life.contract)
            )
    last = reference.calendar.on_or_before(last)
    if last > reference.calendar.confirmed_through or datetime.now(SHANGHAI) < closes_at(reference, last):
        raise NotReady(say("{day} cannot settle yet; give --through a day that has closed", day=last))
    return list(reference.calendar.days(first, last))


def _trade(contest: Contest, day: date, draft: Draft) -> None:
    book, reference = draft.book, draft.book.reference
    before, prices = book.close(book.last_settled), book.inputs(day, ()).prices
    market = opening_market(reference, day, before, prices)
    trading = [code for code in contest.contracts if market.is_trading(code)]
    seeds = {
        code: PriceRecorded(trading_day=day, contract=code, settlement_fen=fen, volume=0)
        for code in trading
        if market.contracts[code].settlement_fen is None and (fen := contest.price_fen)
    }
    market = opening_market(reference, day, before, prices | seeds) if seeds else market
    books, funding, accounts = order_books(market, before), reference.funding(day), contest.accounts()
    records: list[Input] = [
        *(each for each in accounts if each.account not in book.register),
        *seeds.values(),
    ]
    seconds = seconds_left(trading_hours(reference, day), market_time(book, day))
    # A run that was stopped between a day's two batches has placed that day's orders already.
    placed = {each.account for each in requests_of(book, day)}
    for code in trading:
        crowd = Crowd(contest.seed, day, market.quote(code, None), books[code], before)
        for opened in (each for each in accounts if each.account not in placed):
            funds_fen = to_fen(funding.opening_funds[opened.type]) if funding else 0
            records += crowd.orders(opened.account, funds_fen, seconds)
    take_in(draft, [Reading(Path("random traders"), "", "orders", records)])
