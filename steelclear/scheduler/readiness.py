"""What the next day to settle is waiting for, as far as the ledger and the clock can tell."""

from datetime import date, datetime
from math import inf
from typing import Literal, NamedTuple

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close
from steelclear.domain.events import CannotBeTrue, Input
from steelclear.errors import NotReady, Refused
from steelclear.formats.values import first_few
from steelclear.ledger.refusal import refusal
from steelclear.ledger.settling import closes_at
from steelclear.messages import say, with_english
from steelclear.projections.log import recorded_at
from steelclear.scheduler.price_moves import doubtful_prices
from steelclear.scheduler.settings import Settings
from steelclear.store.book import DAILY, Book
from steelclear.store.entry import Entry, believed

# A market that matches its own orders makes its own prices.
_PRICING = ("contract", "order")
_PRICES_NAMED = 3


class Wait(NamedTuple):
    # `files` is a day of which nothing has come, `file` one that a file holds.
    cause: Literal["calendar", "close", "files", "prices", "price_move", "grace", "arrival", "file", "ledger"]
    detail: str

    @classmethod
    def of(cls, refusal: Refused, day: date) -> "Wait":
        """From the ledger's own refusal to settle."""
        reason = with_english(str(refusal), str(refusal).removeprefix(f"{day} cannot settle: "))
        if isinstance(refusal, NotReady):
            return cls("prices", say("more prices: {reason}", reason=reason))
        return cls("ledger", say("a correction by hand: {reason}", reason=reason))

    @property
    def is_stuck(self) -> bool:
        """Whether only a person can end it."""
        return self.cause in ("calendar", "price_move", "file", "ledger")

    @property
    def is_routine(self) -> bool:
        """The ledger has caught up with all that it was sent."""
        return self.cause in ("close", "files", "grace")


def settles_from(reference: Reference, day: date, settings: Settings) -> datetime:
    closes = closes_at(reference, day)
    return max(closes, datetime.combine(day, settings.settle_from or closes.time(), SHANGHAI))


def not_due(reference: Reference, day: date, settings: Settings, now: datetime) -> Wait | None:
    confirmed = reference.calendar.confirmed_through
    if day > confirmed:
        return Wait(
            "calendar", say("a calendar confirmed beyond {day}: import one, or run `adopt`", day=confirmed)
        )
    if now < (earliest := settles_from(reference, day, settings)):
        return Wait("close", say("the end of the day, at {time}", time=f"{earliest:%H:%M}"))
    return None


def lacking(
    book: Book, day: date, settings: Settings, now: datetime, idle_seconds: float = inf
) -> Wait | None:
    """The grace runs from the day's last input, or by `idle_seconds` if the clock has stepped back since."""
    if not _inputs(book, day, _PRICING) and not _has_no_prices_to_come(book, day):
        # Even with nothing held: the prices are the only sign that the day's files have been sent.
        if any(_inputs(book, each, _PRICING) for kind in _PRICING for each in book.log.days(kind, day)):
            hint = say(
                "its prices; later days have theirs, so if none will come, run `settle --through {day}`",
                day=day,
            )
            return Wait("prices", hint)
        return Wait("prices" if _inputs(book, day, DAILY) else "files", say("its prices"))
    if settings.max_price_move and (doubts := list(doubtful_prices(book, day, settings.max_price_move))):
        detail = say(
            "a person's check: {doubts}. If that is right, run `settle --through {day}`. "
            "If not, give the right price to `import --correct`",
            doubts=first_few(doubts, _PRICES_NAMED),
            day=day,
        )
        return Wait("price_move", detail)
    if settings.grace_seconds and (inputs := _inputs(book, day, DAILY)):
        last = recorded_at(book.log.header(max(each.batch for each in inputs)))
        if ((now - last).total_seconds() if now >= last else idle_seconds) < settings.grace_seconds:
            seconds = f"{settings.grace_seconds:g}"
            return Wait("grace", say("{seconds} seconds to pass with nothing new for it", seconds=seconds))
    return None


def rehearse(book: Book, day: date) -> Close | Refused:
    """Only clearing the day shows which prices it needs."""
    try:
        return clear_day(book.reference, book.register, day, book.close(book.last_settled), book.inputs(day))
    except NotReady as error:
        return error
    except CannotBeTrue as error:
        return refusal(book, error)


def rehearsed(book: Book, day: date) -> Close | Wait:
    outcome = rehearse(book, day)
    return Wait.of(outcome, day) if isinstance(outcome, Refused) else outcome


def _has_no_prices_to_come(book: Book, day: date) -> bool:
    """Whether all that the accounts hold is in delivery, or suspended. Neither has a price that day."""
    close = rehearsed(book, day)
    if isinstance(close, Wait):
        return False
    owing = (*book.close(book.last_settled).accounts.settled.values(), *close.accounts.settled.values())
    delivering = any(each.contract in close.contracts for account in owing for each in account.obligations)
    return delivering or any(account.positions for account in close.accounts.settled.values())


def _inputs(book: Book, day: date, aggregates: tuple[str, ...]) -> list[Entry]:
    entries = believed(book.log.entries(aggregates, day, with_state=False))
    return [each for each in entries if issubclass(each.kind, Input)]
