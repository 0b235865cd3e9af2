"""A large day, cleared side by side.

Holders clear apart from each other, so each worker takes a share of them. What is left comes last, with the
market's own results and the shares' totals: holders with a quota or a delivery, and any share that failed.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from steelclear.domain.account.register import OpenAccounts
from steelclear.domain.clearing import Others, add_to_members, clear_day, clear_holders, filled, fills_of
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import CannotBeTrue, Result
from steelclear.domain.risk.inputs import QuotaRecorded
from steelclear.domain.risk.members import AccountsFills, MemberTotals
from steelclear.errors import NotReady
from steelclear.store.accounts import stored_sizes
from steelclear.store.book import CLEARED, MARKET_WIDE, Book
from steelclear.store.entry import Entry, believed, of_kind
from steelclear.store.open_deliveries import accounts_in_delivery
from steelclear.store.workers import Workers

T = TypeVar("T")

# Of the accounts' stored events: about 300,000 fills. Smaller days gained less than a third from workers.
LARGE_DAY_BYTES = 5_000_000
_SHARE_BYTES = 500_000
_SHARES_A_PROCESS = 2  # at least, so that all finish at about the same time


class Part(NamedTuple):
    """A whole day, a share of it, or what the shares leave."""

    entries: list[Entry]  # its own events of the day, superseded ones too
    before: Close
    close: Close


class Everyone:
    """Every account's inputs of a day, for a clearing of only some. They are read when first wanted."""

    def __init__(self, book: Book, day: date) -> None:
        self._book, self._day = book, day

    @cached_property
    def inputs(self) -> DayInputs:
        return self._book.inputs(self._day)

    def fills(self) -> AccountsFills:
        yield from fills_of(OpenAccounts(self._book.register, self._day), self.inputs)


def clear_as_one(book: Book, day: date, before: Close) -> Part:
    entries = book.log.entries(CLEARED, day)
    inputs = book.inputs_among(day, believed(entries))
    return Part(entries, before, clear_day(book.reference, book.register, day, before, inputs))


def clear_in_shares(
    book: Book, day: date, workers: Workers, finish: Callable[[Part], T | None]
) -> tuple[list[T], Part] | None:
    """What `finish` makes of each share, in its worker; and the rest. None if the day must clear as one."""
    rules = book.reference.general_rules(day)
    if workers.count == 1 or rules.matching or rules.funding:
        return None
    sizes = _sizes(book, day)
    if sum(sizes.values()) < LARGE_DAY_BYTES:
        return None
    shares = list(_shares(book, day, sizes, workers.count))
    finished, left, members = [], set(sizes), defaultdict[str, MemberTotals](MemberTotals)
    for accounts, done in zip(shares, workers.map(partial(_clear, day, finish), book, shares), strict=True):
        if done:
            result, of_members = done
            finished.append(result)
            left.difference_update(accounts)
            for member, totals in of_members.items():
                members[member].merge(totals)
    rest = _clear_the_rest(book, day, left, sizes.keys() - left, members)
    return (finished, rest) if rest else None


def _sizes(book: Book, day: date) -> dict[str, int]:
    """Of every account that has an event on the day, or was not dormant before it."""
    sizes = Counter(stored_sizes(book.log, day))
    if before := book.settled_before(day):
        sizes.update(book.awake(before))
    return sizes


def _shares(book: Book, day: date, sizes: Mapping[str, int], processes: int) -> Iterator[list[str]]:
    apart = {each.holder for each in book.register.pick(accounts_in_delivery(book.log, day)).values()}
    apart |= {each.holder for each in book.reference.every(QuotaRecorded)}
    holders = defaultdict(list)
    for name, opened in book.register.pick(sizes).items():
        if opened.holder not in apart:
            holders[opened.holder].append(name)
    most = min(_SHARE_BYTES, sum(sizes.values()) // (processes * _SHARES_A_PROCESS))
    return (
        [name for accounts in some for name in accounts]
        for some in grouped(holders.values(), lambda accounts: sum(map(sizes.__getitem__, accounts)), most)
    )


def grouped(items: Iterable[T], size: Callable[[T], int], most: int) -> Iterator[list[T]]:
    """In order, each group ending with the item that brings it to `most`."""
    group, total = [], 0
    for item in items:
        group.append(item)
        if (total := total + size(item)) >= most:
            yield group
            group, total = [], 0
    if group:
        yield group


def _clear(
    day: date, finish: Callable[[Part], T | None], book: Book, accounts: list[str]
) -> tuple[T, dict[str, MemberTotals]] | None:
    """None leaves the share to be cleared with the rest."""
    own, before = book.of_accounts(day, accounts), Close()
    if eve := book.settled_before(day):
        earlier = believed(book.log.entries(["contract", "day"], eve) + book.of_accounts(eve, accounts))
        before = Close(accounts=book.accounts_at(eve)).apply(of_kind(Result, earlier))
    inputs = DayInputs().add(book.decoded_inputs(believed(book.log.entries(["contract"], day) + own)))
    try:
        close = clear_holders(book.reference, book.register, day, before, inputs)
    except (CannotBeTrue, NotReady):
        return None
    close.contracts.clear()
    close.others.clear()
    settled, totals = close.accounts.settled, dict[str, MemberTotals]()
    if filled(inputs) or any(each.obligations for each in settled.values()):
        return None
    add_to_members(totals, book.register, settled)
    finished = finish(Part(own, before, close))
    return None if finished is None else (finished, totals)


def _clear_the_rest(
    book: Book, day: date, left: Collection[str], done: Collection[str], members: Mapping[str, MemberTotals]
) -> Part | None:
    cleared = {opened.holder for opened in book.register.pick(done).values()}

    def holders_left(on: date) -> list[Entry]:
        return [each for each in book.log.entries(["holder"], on) if each.subject not in cleared]

    before = book.close_before(day, left)
    if before.cleared:
        before.apply(of_kind(Result, believed(holders_left(before.day))))
    entries = (
        book.log.entries(MARKET_WIDE, day) + book.log.entries(["account"], day, left) + holders_left(day)
    )
    inputs = book.inputs_among(day, believed(entries))
    others = Others(book.register, members, all_fills=Everyone(book, day).fills)
    close = clear_day(book.reference, book.register, day, before, inputs, others)
    # A fill with no volume changes its contract's day, for the shares too.
    if filled(inputs) or any(each.holder in cleared for each in close.accounts.settled.values()):
        return None
    return Part(entries, before, close)
