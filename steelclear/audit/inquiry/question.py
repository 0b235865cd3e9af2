"""What an inquiry asks, and the accounts that it comes to."""

from datetime import date
from typing import NamedTuple

from steelclear.domain.account.inputs import AccountOpened
from steelclear.errors import NotFound, Refused
from steelclear.ledger.arguments import require_in_order
from steelclear.ledger.showing import select_on, show
from steelclear.messages import say
from steelclear.projections.selection import Selection
from steelclear.store.book import Book


class Question(NamedTuple):
    selection: Selection
    first: date
    last: date
    withhold_text: bool = False
    disclose_operators: bool = False

    def settled_days(self, book: Book) -> list[date]:
        return [day for day in book.settled_days if self.first <= day <= self.last]


def accounts_asked(book: Book, question: Question) -> tuple[list[AccountOpened], list[str]]:
    """And those of their holders who have other accounts, which the inquiry leaves out."""
    selection, first, last = question.selection, question.first, question.last
    require_in_order(first, last)
    if not any(selection):
        raise Refused(say("name at least one account, holder or contract"))
    named = select_on(book, last, selection).accounts
    accounts = _active_in(book, question) if named is None else named
    if not accounts:
        raise NotFound(say("no account fits the selection from {first} to {last}", first=first, last=last))
    own = list(book.register.pick(sorted(accounts)).values())
    left_out = book.register.of_holders({each.holder for each in own}) - named if named else set()
    return own, sorted({each.holder for each in book.register.pick(left_out).values()})


def _active_in(book: Book, question: Question) -> frozenset[str]:
    """The accounts that held or traded the contracts."""
    selection, first, last = question.selection, question.first, question.last
    rows = [*show(book, "fills", last, first, selection=selection)]
    if settled := question.settled_days(book):
        rows += show(book, "positions", settled[-1], settled[0], selection=selection)
    return frozenset(str(row["account"]) for row in rows)
