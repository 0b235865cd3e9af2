"""The lots of a product that was taken up late come from each account's first statement since."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.fills import FillsRecorded
from steelclear.domain.account.inputs import BroughtForward
from steelclear.domain.calendar import ONE_DAY
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input
from steelclear.formats.reading import Reading
from steelclear.formats.statement import Statement
from steelclear.formats.statements.brought_forward import lots_passed_through
from steelclear.messages import joined, say
from steelclear.store.book import Book


class _First(NamedTuple):
    reading: Reading
    statement: Statement
    brought: BroughtForward


def bring_in_new_products(book: Book, readings: Sequence[Reading]) -> list[Input]:
    """Gives what later statements brought in, and this makes redundant."""
    redundant: list[Input] = []
    products: dict[tuple[str, date], tuple[_First, dict[str, int]]] = {}
    given = _in_the_files(readings) if book.reference.taken_up else {}
    for product, since in book.reference.taken_up.items():
        size = book.reference.rules(product, since).contract.lot_tonnes
        for account, first in _first_statements(readings, since).items():
            holds_it = any(product_of(lot.contract) == product for lot in first.brought.lots)
            if holds_it and _is_first(book, given[account], first, product, redundant):
                _, sizes = products.setdefault((account, first.statement.day), (first, {}))
                sizes[product] = size
    for (account, day), (first, sizes) in products.items():
        brought = lots_passed_through(first.brought, first.statement, sizes)
        first.reading.records.append(brought)
        first.reading.notes.append(
            say(
                "account {account} brings in {lots:,} older lot(s) of {products} on {day}, which until "
                "then passed through in the totals",
                account=account,
                lots=sum(lot.lots for lot in brought.lots),
                products=joined(", ", sizes),
                day=day,
            )
        )
    return redundant


def _first_statements(readings: Sequence[Reading], since: date) -> dict[str, _First]:
    found = []
    for reading in readings:
        brought = {each.stream: each for each in reading.if_new if isinstance(each, BroughtForward)}
        found += [
            _First(reading, each, brought["account", each.day, each.account])
            for each in reading.statements
            if each.day >= since
        ]
    return {
        each.statement.account: each
        for each in sorted(found, key=lambda each: each.statement.day, reverse=True)
    }


def _is_first(
    book: Book, given: Mapping[date, AccountDay], first: _First, product: str, redundant: list[Input]
) -> bool:
    """Whether nothing else has told the ledger of the account's lots in the product by that day."""
    own_day, account, since = first.statement.day, first.statement.account, book.reference.taken_up[product]
    recorded = (
        (day, AccountDay.of(book.log.believed_events("account", day, account)))
        for day in book.log.days("account", since - ONE_DAY)
    )
    for day, inputs in chain((each for each in given.items() if each[0] >= since), recorded):
        if day < own_day and (inputs.other or product in map(product_of, inputs.contracts())):
            return False
        if day == own_day and (
            any(product_of(each.contract) == product for each in inputs.carried)
            or (inputs.brought and inputs.brought.passed_through_fen is None)
        ):
            return False
        if day > own_day and inputs.brought and inputs.brought.passed_through_fen is not None:
            redundant.append(inputs.brought)
    return True


def _in_the_files(readings: Sequence[Reading]) -> dict[str, dict[date, AccountDay]]:
    given: dict[str, dict[date, AccountDay]] = defaultdict(lambda: defaultdict(AccountDay))
    for reading in readings:
        for each in reading.records:
            if each.aggregate == "account":
                given[each.subject][each.trading_day].add(each)
        for (day, account), fills in reading.fills.items():
            given[account][day].add(FillsRecorded(trading_day=day, account=account, fills=tuple(fills)))
    return given
