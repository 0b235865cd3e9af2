"""The notice of a margin call (追加保证金通知书)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple, cast

from steelclear.errors import NotFound
from steelclear.ledger.showing import opening_of, show
from steelclear.messages import say
from steelclear.statements.document import Document, bilingual
from steelclear.statements.drawing import Wanted, documents
from steelclear.statements.headings import Label
from steelclear.store.book import Book
from steelclear.table import Row


class CallNotice(NamedTuple):
    statement: Document  # of the same day, so that their figures agree
    demand: list[str]

    @property
    def account(self) -> str:
        return self.statement.account

    @property
    def title(self) -> str:
        return "追加保证金通知书 Margin Call Notice"

    @property
    def figures(self) -> list[tuple[Label, Decimal | None]]:
        return self.statement.levels

    @property
    def paragraphs(self) -> list[str]:
        return [bilingual(each, "\n") for each in (*self.demand, *self.statement.caveats)]


def call_notices(book: Book, day: date, firm: str | None, account: str | None = None) -> Iterator[CallNotice]:
    """One for each call that stands at a settled day's close. An account that is named must have one."""
    standing = {str(row["account"]): row for row in show(book, "calls", day) if row["status"] != "met"}
    if account is not None and opening_of(book, account).account not in standing:
        raise NotFound(
            say("account {account} has no margin call at the close of {day}", account=account, day=day)
        )
    accounts = list(standing) if account is None else [account]
    for statement in documents(book, accounts, Wanted([day], firm=firm)):
        yield CallNotice(statement, list(_demand(book, day, standing[statement.account])))


def _demand(book: Book, day: date, call: Row) -> Iterator[str]:
    """It says what `margin_calls` does. The rulebooks give no hour for paying."""
    yield say(
        "At the close of {day} your available funds are below zero. Please pay in {amount:,f} yuan.",
        day=day,
        amount=cast(Decimal, call["amount"]),
    )
    calendar = book.reference.calendar
    following = calendar.shift(day, 1)
    if call["status"] == "overdue":
        yield say("This call was issued on {issued}, and is overdue.", issued=call["issued"])
    elif following <= calendar.confirmed_through:
        yield say(
            "Unless it is met by the close of the next trading day, {day}, it is overdue.", day=following
        )
    else:
        yield say("Unless it is met by the close of the next trading day, it is overdue.")
    yield say("The call is met once this amount is paid, or once the shortfall ends.")
