"""The second step of an import: what the files add to the ledger, and whether it can be true.

Nothing is written here.
"""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import TypeVar, cast

from steelclear.domain.account.fills import FillsRecorded
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.admission import Admission, accounts_of
from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import CannotBeTrue, Impossible, Input
from steelclear.domain.risk.inputs import QuotaRecorded
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.fills import Fills
from steelclear.ledger.importing.intake import Intake
from steelclear.ledger.importing.new_accounts import backdate_accounts, open_accounts
from steelclear.ledger.importing.records import Records
from steelclear.ledger.importing.reissues import statement_faults, withdrawn
from steelclear.ledger.importing.twins import check_twins
from steelclear.messages import say
from steelclear.store.book import Book

Standing = TypeVar("Standing", bound=Input)
_FAR = timedelta(days=30)


def check(book: Book, readings: Sequence[Reading], *, correct: bool, open_unknown: bool) -> Intake:
    """Raises CannotBeTrue, with every reason found."""
    if faults := statement_faults(book, readings):
        raise CannotBeTrue(*faults)
    open_accounts(book, readings, correct, open_unknown)
    redundant = _start_from_statements(book, readings)
    intake = _compare_with_recorded(book, readings, correct)
    if not intake.faults:
        intake.removed.update({event.place: event for event in redundant})
        backdate_accounts(book, intake)
        _admit(book, intake)
        check_twins(book, readings, intake)
    if intake.faults:
        raise CannotBeTrue(*intake.faults)
    return intake


def _start_from_statements(book: Book, readings: Sequence[Reading]) -> list[Input]:
    """Gives the opening balances and lots that this makes redundant."""
    if not any(reading.statements or reading.if_new for reading in readings):
        return []
    # Imported here, so that a table does not wait for the code that reads statements.
    from steelclear.ledger.importing.new_products import bring_in_new_products
    from steelclear.ledger.importing.opening_balances import bring_forward

    return [*bring_forward(book, readings), *bring_in_new_products(book, readings)]


def _compare_with_recorded(book: Book, readings: Sequence[Reading], correct: bool) -> Intake:
    streams = {each.stream for reading in readings for each in (*reading.records, *reading.cancelled)}
    streams |= {("account", *key) for each in readings for key in (*each.fills, *each.cancelled_fills)}
    intake = Intake(book, streams, correct)
    records, fills = Records(book, intake), Fills(intake)
    # Cancellations first, so that a record can be replaced. Statements last, as they say least.
    for reading in readings:
        for record in reading.cancelled:
            records.cancel(record, reading)
        for key, some in reading.cancelled_fills.items():
            fills.cancel(key, some, reading)
        for statement in reading.statements:
            cash, some = withdrawn(intake, reading, statement)
            for moved in cash:
                records.cancel(moved, reading)
            fills.cancel((statement.day, statement.account), some, reading)
    for reading in sorted(readings, key=lambda reading: reading.kind == "statement"):
        for record in reading.records:
            records.take(record, reading)
        for key, some in reading.fills.items():
            fills.take(key, some, reading)
        _warn_of_far_days(reading)
    return intake


def _warn_of_far_days(reading: Reading) -> None:
    """A mistyped year would otherwise lie unseen until that year came."""
    days = {each.trading_day for each in reading.records if each.aggregate != "reference"}
    last = max(days.union(day for day, _ in reading.fills), default=date.min)
    if last > datetime.now(SHANGHAI).date() + _FAR:
        reading.notes.append(say("it has records for {day}, which is far ahead; check the date", day=last))


def _admit(book: Book, intake: Intake) -> None:
    """Against the rules and accounts as this import leaves them."""
    reference = Reference(_amended(book.reference.inputs, "reference", intake))
    added = [each for each in intake.added.values() if type(each) is not FillsRecorded or each.fills]

    def faults(recorded: Iterable[AccountOpened]) -> list[Impossible]:
        admission = Admission(
            reference, {each.account: each for each in _amended(recorded, "register", intake)}
        )
        return [fault for event in added for fault in admission.faults(event)]

    # Only a refusal needs the whole register, to say which account may have been meant.
    if faults(_accounts_concerned(book, added)):
        intake.faults += faults(book.register.values())


def _accounts_concerned(book: Book, added: Sequence[Input]) -> Iterable[AccountOpened]:
    holders = {each.holder for each in added if type(each) is AccountOpened or type(each) is QuotaRecorded}
    named = {name for event in added for name in accounts_of(event)}
    return book.register.pick(named | book.register.of_holders(holders)).values()


def _amended(recorded: Iterable[Standing], aggregate: str, intake: Intake) -> list[Standing]:
    added = {place: event for place, event in intake.added.items() if event.aggregate == aggregate}
    gone = {*added, *intake.removed}
    kept = [event for event in recorded if not gone or event.place not in gone]
    return kept + cast(list[Standing], list(added.values()))
