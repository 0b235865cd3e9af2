"""Placing or cancelling one order, and answering at once."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Literal, TypeVar

from steelclear.domain import money
from steelclear.domain.matching.events import CancelRequested, OrderInput, OrderPlaced, OrdersEnded
from steelclear.errors import NotFound, NotReady, Refused
from steelclear.formats import values
from steelclear.formats.layouts import orders
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing.pipeline import Options, take_in
from steelclear.ledger.open_days import has_order_book, market_day, market_time, open_days
from steelclear.ledger.writer import Writer
from steelclear.messages import say, term
from steelclear.store.book import Book

T = TypeVar("T")
Status = Literal["resting", "filled", "cancelled", "rejected"]


@dataclass(frozen=True)
class Answer:
    """An order as it stands after a call. A request to cancel that fails is itself `rejected`."""

    trading_day: date
    time: str
    order_id: str
    status: Status
    filled: int
    average_price: Decimal | None
    reason: str | None
    batch: int
    seal: str


def place(
    writer: Writer, account: str, terms: dict[str, object], order_id: object, day: date | None, time: object
) -> Answer:
    """`terms` are by the names of the orders table's columns, and are read as its cells are."""
    parsed = {each.field: read_as_cell(each.name, each.parse, terms[each.name]) for each in orders.TERMS}
    name = read_as_cell("account", values.identifier, account)

    def work(draft: Draft) -> Answer:
        on = _day(draft.book, day)
        placed = _placed(draft.book, on, name)
        if order_id is None:
            own_id = next(str(number) for number in count(len(placed) + 1) if str(number) not in placed)
        else:
            own_id = read_as_cell("order_id", orders.order_id, order_id)
        # An order sent again keeps its time, so that it is known for the same one.
        at = placed[own_id].time if time is None and own_id in placed else _time(draft.book, on, time)
        return _send(draft, OrderPlaced(trading_day=on, account=name, order_id=own_id, time=at, **parsed))

    return writer.write("order", work)


def cancel(writer: Writer, account: str, order_id: object, day: date | None, time: object) -> Answer:
    name, own_id = (
        read_as_cell("account", values.identifier, account),
        read_as_cell("order_id", orders.order_id, order_id),
    )

    def work(draft: Draft) -> Answer:
        on = _day(draft.book, day)
        if own_id not in _placed(draft.book, on, name):
            raise NotFound(
                say("account {name} has no order {own_id} on {on}", name=term(name), own_id=own_id, on=on)
            )
        at = _time(draft.book, on, time)
        return _send(draft, CancelRequested(trading_day=on, account=name, order_id=own_id, time=at))

    return writer.write("cancel-order", work)


def require_order_book(book: Book) -> None:
    if not has_order_book(book):
        raise Refused(
            say("this ledger has no order book; orders need one made with `init --profile sim2009`")
        )


def read_as_cell(name: str, parse: Callable[[str], T], given: object) -> T:
    text = "" if given is None else str(given)
    try:
        if cell := values.tidy(text):
            return parse(cell)
    except ValueError as error:
        raise Refused(
            say("{name} {given} {fault}", name=term(name), given=values.quoted(text), fault=str(error))
        ) from None
    raise Refused(say("{name} is empty", name=term(name)))


def _placed(book: Book, day: date, account: str) -> dict[str, OrderPlaced]:
    return {
        each.order_id: each
        for each in book.log.believed_events("order", day, account)
        if type(each) is OrderPlaced
    }


def _day(book: Book, given: date | None) -> date:
    require_order_book(book)
    day = given or market_day(book)
    if day is None:
        raise NotReady(say("the market has no day yet; import a price to seed a contract"))
    if book.last_settled and day <= book.last_settled:
        raise Refused(
            say(
                "{day} is over: the ledger is settled through {last_settled}",
                day=day,
                last_settled=book.last_settled,
            )
        )
    return day


def _time(book: Book, day: date, given: object) -> str:
    if given is None:
        return market_time(book, day)
    dated, _, clock = read_as_cell("time", values.moment, given).rpartition(" ")
    if dated not in ("", day.isoformat()):
        raise Refused(
            say("the time is on {dated}, but the order is for {day}; give that day too", dated=dated, day=day)
        )
    return clock


def _send(draft: Draft, request: OrderInput) -> Answer:
    # Committed only once it has an answer, so that a refusal changes nothing.
    take_in(draft, [Reading(Path("order"), "", "orders", [request])], Options(dry_run=True))
    *_, today = open_days(draft.book, request.trading_day)
    ended = next(e for e in today.close.others if type(e) is OrdersEnded and e.account == request.account)
    head = draft.commit()
    return Answer(
        request.trading_day, request.time, request.order_id, *_fate(request, ended), head.batch, head.seal
    )


def _fate(request: OrderInput, ended: OrdersEnded) -> tuple[Status, int, Decimal | None, str | None]:
    order = next(each for each in ended.orders if each.order_id == request.order_id)
    mean = money.price(order.mean_fen) if order.mean_fen else None
    for failed in ended.failed_cancels if type(request) is CancelRequested else ():
        if (failed.order_id, failed.time) == (request.order_id, request.time):
            return "rejected", order.filled, mean, failed.reason
    return "resting" if order.status == "expired" else order.status, order.filled, mean, order.reason or None
