"""Settlement prices too far from the last ones to be published unseen, as 34 is from 3400."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import cast

from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.money import percent, price
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import believed

# Only what is held needs a price, so a contract's last one may be older than yesterday.
_DAYS_LOOKED_BACK = 20


def _prices_of(book: Book, day: date) -> dict[str, PriceRecorded]:
    entries = believed(book.log.entries(["contract"], day))
    prices = (cast(PriceRecorded, each.event) for each in entries if each.kind is PriceRecorded)
    return {each.contract: each for each in prices}


def doubtful_prices(book: Book, day: date, most: Decimal) -> Iterator[str]:
    prices = _prices_of(book, day)
    last = _last_prices(book, day, prices)
    traded = _prices_in_the_books(book, day) if prices.keys() - last.keys() else {}
    for code, each in sorted(prices.items()):
        now = each.settlement_fen
        if code in last:
            if _is_far(now, last[code], most):
                yield say(
                    "{contract} settles at {price}, over {most} from its last price, {other}",
                    contract=code,
                    price=price(now),
                    most=percent(most),
                    other=price(last[code]),
                )
        elif code in traded and all(_is_far(now, other, most) for other in traded[code]):
            yield say(
                "{contract} settles at {price}, over {most} from the price of its lots, {other}",
                contract=code,
                price=price(now),
                most=percent(most),
                other=price(min(traded[code])),
            )
        if each.delivery_price_fen and _is_far(each.delivery_price_fen, now, most):
            yield say(
                "{contract} delivers at {price}, over {most} from its settlement price, {other}",
                contract=code,
                price=price(each.delivery_price_fen),
                most=percent(most),
                other=price(now),
            )


def _is_far(price_fen: int, other_fen: int, most: Decimal) -> bool:
    return abs(price_fen - other_fen) > other_fen * most


def _last_prices(book: Book, day: date, contracts: Iterable[str]) -> dict[str, int]:
    wanted, last = set(contracts), dict[str, int]()
    for earlier in islice(book.log.days_before("contract", day), _DAYS_LOOKED_BACK):
        if wanted <= last.keys():
            break
        last = {code: each.settlement_fen for code, each in _prices_of(book, earlier).items()} | last
    return last


def _prices_in_the_books(book: Book, day: date) -> dict[str, set[int]]:
    """All that a contract's first price can be compared with."""
    found: dict[str, set[int]] = {}
    for account in book.inputs(day).accounts.values():
        for fill in account.fills:
            found.setdefault(fill.contract, set()).add(fill.price_fen)
        for carried in account.carried:
            found.setdefault(carried.contract, set()).add(carried.open_price_fen)
        for brought in account.brought_lots:
            found.setdefault(brought.contract, set()).add(brought.previous_settlement_fen)
    return found
