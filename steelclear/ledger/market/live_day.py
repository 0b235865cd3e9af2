"""The day that the market has reached, kept between orders so that none matches the earlier ones again."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from sqlalchemy import select

from steelclear.domain.account.dormancy import Accounts
from steelclear.domain.account.register import OpenAccounts
from steelclear.domain.admission import Admission
from steelclear.domain.matching.events import OrderInput, OrderPlaced
from steelclear.domain.matching.opening import is_open
from steelclear.domain.matching.session import trade_day
from steelclear.ledger.draft import Draft
from steelclear.ledger.open_days import open_days
from steelclear.store.book import Book
from steelclear.store.entry import entries_of
from steelclear.store.schema import events


class LiveDay:
    def __init__(self, book: Book, day: date) -> None:
        *_, today = open_days(book, day)
        # Copied, since they outlive the book's connection.
        register, accounts = OpenAccounts(book.register, day).pick(book.register), Accounts()
        accounts.settled = today.before.accounts.pick(register)
        before, inputs = replace(today.before, accounts=accounts), book.inputs(day)
        self.day, self.floor = day, trade_day(book.reference, register, day, before, inputs)
        self.placed: dict[str, dict[str, OrderPlaced]] = defaultdict(dict)  # by account and id
        self._admission = Admission(book.reference, register)
        # By account and slot. None is a request that a correction has removed.
        self._recorded: dict[tuple[str, str], OrderInput | None] = {
            (entry.subject, entry.slot): None for entry in book.log.entries(["order"], day, with_state=False)
        }
        self._latest = ""  # the time of the last request within hours
        for request in inputs.orders:
            if isinstance(request, OrderInput):
                self._note(request)

    @property
    def time(self) -> str:
        """As `market_time` gives it."""
        return self._latest or self.floor.hours[0][0]

    def has(self, request: OrderInput) -> bool:
        """Whether this very request is recorded already."""
        known = self._recorded.get((request.account, request.slot))
        return known is not None and request.same_as(known)

    def comes_next(self, request: OrderInput) -> bool:
        """Whether it is new and sound, and a replay of the day would come to it after all the others."""
        return (
            (request.account, request.slot) not in self._recorded
            and request.time >= self._latest
            and not any(self._admission.faults(request))
        )

    def record(self, draft: Draft, request: OrderInput) -> None:
        """One that `comes_next`."""
        # Its slot is empty, so the account's last event is all that the draft needs of the stream.
        stream = select(events).filter_by(
            aggregate=request.aggregate, trading_day=self.day.isoformat(), subject=request.account
        )
        last = draft.book.connection.execute(stream.order_by(events.c.version.desc()).limit(1))
        draft.add([request], among=entries_of(last))
        self._note(request)
        self.floor.take(request)

    def _note(self, request: OrderInput) -> None:
        self._recorded[request.account, request.slot] = request
        if isinstance(request, OrderPlaced):
            self.placed[request.account][request.order_id] = request
        if is_open(self.floor.hours, request.time):
            self._latest = max(self._latest, request.time)
