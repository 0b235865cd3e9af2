"""What the next day to settle is waiting for, as far as the ledger and the clock can tell."""

from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import Input
from steelclear.errors import NotReady, Refused
from steelclear.ledger.settling import closes_at
from steelclear.scheduler.settings import Settings
from steelclear.store.book import DAILY, Book
from steelclear.store.entry import believed

# A market that matches its own orders makes its own prices.
_PRICING = ("contract", "order")


class Wait(NamedTuple):
    cause: Literal["calendar", "close", "prices", "grace", "arrival", "file", "ledger"]
    detail: str

    @classmethod
    def of(cls, refusal: Refused, day: date) -> "Wait":
        """From the ledger's own refusal to settle."""
        reason = str(refusal).removeprefix(f"{day} cannot settle: ")
        if isinstance(refusal, NotReady):
            return cls("prices", f"more prices: {reason}")
        return cls("ledger", f"a correction by hand: {reason}")


def settles_from(reference: Reference, day: date, settings: Settings) -> datetime:
    closes = closes_at(reference, day)
    return max(closes, datetime.combine(day, settings.settle_from or closes.time(), SHANGHAI))


def awaited(book: Book, day: date, settings: Settings, now: datetime) -> Wait | None:
    confirmed = book.reference.calendar.confirmed_through
    if day > confirmed:
        return Wait("calendar", f"a calendar confirmed beyond {confirmed}: import one, or run `adopt`")
    if now < (earliest := settles_from(book.reference, day, settings)):
        return Wait("close", f"the end of the day, at {earliest:%H:%M}")
    if not _has_prices(book, day):
        # Even with nothing held: the prices are the only sign that the day's files have been sent.
        later = any(_has_prices(book, each) for kind in _PRICING for each in book.log.days(kind, day))
        hint = f"; later days have theirs, so if none will come, run `settle --through {day}`"
        return Wait("prices", "its prices" + (hint if later else ""))
    if settings.grace_seconds:
        quiet = now - _last_input_at(book, day)
        if timedelta() <= quiet < timedelta(seconds=settings.grace_seconds):
            return Wait("grace", f"{settings.grace_seconds:g} seconds to pass with nothing new for it")
    return None


def _has_prices(book: Book, day: date) -> bool:
    return any(issubclass(each.kind, Input) for each in believed(book.log.entries(_PRICING, day)))


def _last_input_at(book: Book, day: date) -> datetime:
    batch = max(each.batch for each in book.log.entries(DAILY, day) if issubclass(each.kind, Input))
    return datetime.fromisoformat(book.log.header(batch).recorded_at)
