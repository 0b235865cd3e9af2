"""Placing or cancelling one order, and answering at once."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from steelclear.domain import money
from steelclear.domain.day import Close
from steelclear.domain.matching.events import (
    CancelRequested,
    FailedCancel,
    OrderInput,
    OrderPlaced,
    OrdersEnded,
    Outcome,
)
from steelclear.errors import NotFound, NotReady, Refused
from steelclear.formats import values
from steelclear.formats.layouts import orders
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing.pipeline import Options, take_in
from steelclear.ledger.market.live_day import LiveDay
from steelclear.ledger.open_days import has_order_book, market_day, market_time, open_days
from steelclear.ledger.writer import Writer
from steelclear.messages import say, term
from steelclear.store.book import Book
from steelclear.store.seals import Batch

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


class _Kept(NamedTuple):
    head: Batch | None  # it holds only while this is the ledger's newest batch
    day: date
    live: LiveDay | None = None


class OrderDesk:
    """Keeps the market's day between calls for as long as nobody else writes."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._kept: _Kept | None = None

    def place(
        self, account: str, terms: dict[str, object], order_id: object, day: date | None, time: object
    ) -> Answer:
        """`terms` are by the names of the orders table's columns, and are read as its cells are."""
        parsed = {each.field: read_as_cell(each.name, each.parse, terms[each.name]) for each in orders.TERMS}
        name = read_as_cell("account", values.identifier, account)

        def work(draft: Draft) -> Answer:
            book, live = draft.book, self._live(draft, day)
            on = live.day if live else _day(book, day)
            placed = live.placed[name] if live else _placed(book, on, name)
            if order_id is None:
                own_id = next(str(number) for number in count(len(placed) + 1) if str(number) not in placed)
            else:
                own_id = read_as_cell("order_id", orders.order_id, order_id)
            # An order sent again keeps its time, so that it is known for the same one.
            at = placed[own_id].time if time is None and own_id in placed else _time(book, live, on, time)
            order = OrderPlaced(trading_day=on, account=name, order_id=own_id, time=at, **parsed)
            return self._send(draft, live, order)

        return self._writer.write("order", work)

    def cancel(self, account: str, order_id: object, day: date | None, time: object) -> Answer:
        name = read_as_cell("account", values.identifier, account)
        own_id = read_as_cell("order_id", orders.order_id, order_id)

        def work(draft: Draft) -> Answer:
            book, live = draft.book, self._live(draft, day)
            on = live.day if live else _day(book, day)
            if own_id not in (live.placed[name] if live else _placed(book, on, name)):
                raise NotFound(
                    say("account {name} has no order {own_id} on {on}", name=term(name), own_id=own_id, on=on)
                )
            at = _time(book, live, on, time)
            return self._send(
                draft, live, CancelRequested(trading_day=on, account=name, order_id=own_id, time=at)
            )

        return self._writer.write("cancel-order", work)

    def _live(self, draft: Draft, day: date | None) -> LiveDay | None:
        kept = self._kept
        if kept is None or kept.head != draft.previous or day not in (None, kept.day):
            return None
        # Not before the second call, which a command that places one order never makes.
        if kept.live is None:
            kept = self._kept = kept._replace(live=LiveDay(draft.book, kept.day))
        return kept.live

    def _send(self, draft: Draft, live: LiveDay | None, request: OrderInput) -> Answer:
        """Committed only once it has an answer, so that a refusal changes nothing."""
        kept = self._kept
        if kept and live and live is kept.live and (live.has(request) or live.comes_next(request)):
            self._kept = None  # until the commit, the floor is ahead of the ledger
            if not live.has(request):
                live.record(draft, request)
            order, failed = live.floor.result_of(request)
        else:
            # An import knows every reason to refuse it, and a replay where it belongs in the day.
            take_in(draft, [Reading(Path("order"), "", "orders", [request])], Options(dry_run=True))
            *_, today = open_days(draft.book, request.trading_day)
            order, failed = _result_of(request, today.close)
            # An order of an earlier day may overturn a later day's, which only an import checks.
            kept = _Kept(None, today.day) if today.day == market_day(draft.book) else None
        head = draft.commit()
        self._kept = kept._replace(head=head) if kept else None
        return _answer(request, order, failed, head)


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


def _time(book: Book, live: LiveDay | None, day: date, given: object) -> str:
    if given is None:
        return live.time if live else market_time(book, day)
    dated, _, clock = read_as_cell("time", values.moment, given).rpartition(" ")
    if dated not in ("", day.isoformat()):
        raise Refused(
            say("the time is on {dated}, but the order is for {day}; give that day too", dated=dated, day=day)
        )
    return clock


def _result_of(request: OrderInput, close: Close) -> tuple[Outcome, FailedCancel | None]:
    ended = next(e for e in close.others if type(e) is OrdersEnded and e.account == request.account)
    order = next(each for each in ended.orders if each.order_id == request.order_id)
    for failed in ended.failed_cancels if type(request) is CancelRequested else ():
        if (failed.order_id, failed.time) == (request.order_id, request.time):
            return order, failed
    return order, None


def _answer(request: OrderInput, order: Outcome, failed: FailedCancel | None, head: Batch) -> Answer:
    status: Status = "resting" if order.status == "expired" else order.status
    return Answer(
        trading_day=request.trading_day,
        time=request.time,
        order_id=request.order_id,
        status="rejected" if failed else status,
        filled=order.filled,
        average_price=money.price(order.mean_fen) if order.mean_fen else None,
        reason=failed.reason if failed else order.reason or None,
        batch=head.batch,
        seal=head.seal,
    )
