"""A statement against itself, the others of its import, and those that the ledger already holds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from steelclear.domain.account.fills import Fill, FillsRecorded, standing_fills
from steelclear.domain.account.inputs import CashMoved, OtherProductsReported
from steelclear.domain.events import Impossible
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.intake import Intake
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind

if TYPE_CHECKING:
    from steelclear.formats.statement import Statement


def statement_faults(book: Book, readings: Sequence[Reading]) -> list[Impossible]:
    """No correction can make these true."""
    statements = [(reading, each) for reading in readings for each in reading.statements]
    if not statements:
        return []
    from steelclear.formats.statements.rivals import rivals, two_fund_accounts

    found = [(reading, fault) for reading, each in statements for fault in each.faults]
    found += rivals(readings, to_book=True)
    faults = [Impossible(reading.source, *fault) for reading, fault in found]
    booked = _fund_accounts(book, {each.account for _, each in statements if each.fund_account})
    for reading, each in statements:
        if each.fund_account and (known := booked.get(each.account)) and known != each.fund_account:
            cause = two_fund_accounts(each.account, known, each.fund_account)
            faults.append(Impossible(reading.source, each.line, cause))
    return faults


def _fund_accounts(book: Book, accounts: set[str]) -> dict[str, str | None]:
    """That of each account's latest statement."""
    found: dict[str, str | None] = {}
    waiting = set(book.register.pick(accounts))
    for day in reversed(list(book.log.days("account"))) if waiting else ():
        for report in of_kind(OtherProductsReported, believed(book.log.entries(["account"], day, waiting))):
            found[report.account] = report.fund_account
        if not (waiting := waiting - found.keys()):
            break
    return found


def withdrawn(intake: Intake, reading: Reading, statement: "Statement") -> tuple[list[CashMoved], list[Fill]]:
    """What an earlier statement of the day booked, and this one lacks. Only a correction takes it out."""
    known = intake.known["account", statement.day, statement.account].values()
    sources = {each.source for each in known if type(each) is OtherProductsReported} - {reading.source}
    if not sources:
        return [], []
    amounts, keys = [each.amount_fen for each in statement.cash], {each.fill.key for each in statement.fills}
    cash = [
        each
        for each in known
        if type(each) is CashMoved and each.source in sources
        if each.occurrence >= amounts.count(each.amount_fen)
    ]
    standing = standing_fills([each for each in known if type(each) is FillsRecorded])
    fills = [fill for fill, source in standing.values() if source in sources and fill.key not in keys]
    if intake.correct or not (cash or fills):
        return cash, fills
    cause = say(
        "an earlier statement of account {account} on {day} gave {cash} cash movement(s) and {fills} fill(s) "
        "that this one lacks; to replace it, give --correct and --reason",
        account=statement.account,
        day=statement.day,
        cash=len(cash),
        fills=len(fills),
    )
    intake.refuse(reading, statement.line, cause)
    return [], []
