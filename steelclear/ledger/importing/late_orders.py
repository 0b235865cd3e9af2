"""What a participant was told of an order stands. Only a correction can change it."""

from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.domain.events import Impossible, Input
from steelclear.domain.matching.events import OrderInput, OrdersEnded, Outcome
from steelclear.domain.matching.opening import is_open, trading_hours
from steelclear.ledger.open_days import (
    OpenDay,
    days_with_orders,
    has_order_book,
    market_time,
    open_days,
    requests_of,
)
from steelclear.messages import say
from steelclear.store.book import Book


def too_late(was: Book, now: Book, added: Sequence[Input]) -> list[Impossible]:
    """Why the added inputs come too late for the order book as it `was`."""
    if not has_order_book(now):
        return []
    return list(_backdated(was, added)) or list(_overturning(was, now, added))


def _backdated(was: Book, added: Sequence[Input]) -> Iterator[Impossible]:
    orders = [each for each in added if isinstance(each, OrderInput)]
    days = {order.trading_day for order in orders}
    clocks = {day: (trading_hours(was.reference, day), market_time(was, day)) for day in days}
    for order in orders:
        hours, reached = clocks[order.trading_day]
        if order.time < reached and is_open(hours, order.time):
            cause = say(
                "{order} is timed {time}, but the market has reached {reached}",
                order=order.describe(),
                time=order.time,
                reached=reached,
            )
            cause = say("{cause}; give a later time, or import it with --correct and --reason", cause=cause)
            yield Impossible(order.source, order.line, cause)


def _overturning(was: Book, now: Book, added: Sequence[Input]) -> Iterator[Impossible]:
    """Cash, prices, rates or an earlier day's orders can reach an order too, and only matching shows it."""
    days = days_with_orders(was)
    if not days or not _ahead_of(days[-1], added):
        return
    # An order from no file was answered when it was placed.
    told = [day for day in days if any(not each.source for each in requests_of(was, day))]
    if not told or not (suspects := _ahead_of(told[-1], added)):
        return
    changed = {each.day: each for each in open_days(now, told[-1]) if each.day in told}
    for old in open_days(was, told[-1]):
        if old.day in told and (account := _overturned(old, changed[old.day])):
            cause = say(
                "this would change what account {account} was told of its orders on {day}",
                account=account,
                day=old.day,
            )
            cause = say("{cause}; date it later, or import it with --correct and --reason", cause=cause)
            yield from (Impossible(source, 0, cause) for source in {each.source for each in suspects})
            return


def _ahead_of(day: date, added: Sequence[Input]) -> list[Input]:
    """The inputs that take effect before the day's orders so far."""
    return [
        each
        for each in added
        if each.trading_day < day or (each.trading_day == day and each.aggregate != "order")
    ]


def _overturned(old: OpenDay, new: OpenDay) -> str | None:
    """An account whose orders fare otherwise."""
    now = _outcomes(new)
    for (account, order_id), order in _outcomes(old).items():
        if not _follows(order, now.get((account, order_id))):
            return account
    for account, inputs in sorted(old.inputs.accounts.items()):
        fills = new.inputs.accounts[account].matched if account in new.inputs.accounts else ()
        if inputs.matched != fills[: len(inputs.matched)]:
            return account
    return None


def _follows(told: Outcome, now: Outcome | None) -> bool:
    """Only an order that was still resting may have moved on."""
    if now is None:
        return False
    if told.status == "expired":
        return now.status != "rejected"
    return (now.status, now.filled) == (told.status, told.filled)


def _outcomes(day: OpenDay) -> dict[tuple[str, str], Outcome]:
    return {
        (ended.account, order.order_id): order
        for ended in day.close.others
        if type(ended) is OrdersEnded
        for order in ended.orders
    }
