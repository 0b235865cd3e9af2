"""Which accounts an import opens, and from when."""

from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.admission import accounts_of, as_excel_shows, lookalikes
from steelclear.domain.events import BEGINNING
from steelclear.formats.reading import Reading
from steelclear.formats.values import first_few
from steelclear.ledger.importing.intake import Intake
from steelclear.messages import say
from steelclear.store.book import Book


def open_accounts(book: Book, readings: Sequence[Reading], correct: bool, unknown_too: bool) -> None:
    """Date the readings' accounts, and add those that statements or --open-accounts imply.

    An account is there from the first day, unless that would alter settled days outside a correction.
    """
    opens = BEGINNING if correct or not book.last_settled else book.next_day() or BEGINNING
    named = {each.account for reading in readings for each in reading.records if type(each) is AccountOpened}
    recorded = book.register.pick(named)
    for reading in readings:
        implied = [each for each in reading.if_new if isinstance(each, AccountOpened)]
        wanted = {each.account for each in implied}
        used = _accounts_used(reading) if unknown_too else set()
        named.update(book.register.pick(wanted | used))
        implied += [
            AccountOpened(account=name, type="company", holder=name, source=reading.source)
            for name in sorted(used - named)
        ]
        new = list({each.account: each for each in reversed(implied) if each.account not in named}.values())
        if new:
            names = sorted(each.account for each in new)
            reading.notes += _notes_on_opening(names, {*book.register, *named})
            named.update(names)
        reading.records = [
            _dated(each, recorded.get(each.account), opens) if type(each) is AccountOpened else each
            for each in (*reversed(new), *reading.records)
        ]


def _notes_on_opening(names: Sequence[str], others: set[str]) -> Iterator[str]:
    yield say(
        "opened {accounts} as type company; an accounts table can correct that", accounts=first_few(names, 5)
    )
    alike = lookalikes(others)
    for name in names:
        if known := alike.get(as_excel_shows(name)):
            yield say(
                "opened {account}, though {known} is known. Excel drops leading zeros: are they one account?",
                account=name,
                known=known,
            )


def _accounts_used(reading: Reading) -> set[str]:
    in_records = {account for record in reading.records for account in accounts_of(record)}
    return in_records.union(account for _, account in reading.fills)


def _dated(opened: AccountOpened, known: AccountOpened | None, opens: date) -> AccountOpened:
    day = known.trading_day if known else opens
    return opened if opened.trading_day == day else opened.model_copy(update={"trading_day": day})


def backdate_accounts(book: Book, intake: Intake) -> None:
    """An account that turns out to have had business before it was opened is there from the first day."""
    named = book.register.pick({name for event in intake.added.values() for name in accounts_of(event)})
    late = {name: opened for name, opened in named.items() if opened.trading_day > BEGINNING}
    early = {
        name
        for event in (intake.added.values() if late else ())
        for name in accounts_of(event)
        if name in late and event.aggregate != "reference" and event.trading_day < late[name].trading_day
    }
    for opened in (late[name] for name in sorted(early)):
        backdated = intake.added.pop(opened.place, opened).model_copy(update={"trading_day": BEGINNING})
        intake.removed[opened.place] = opened
        intake.added[backdated.place] = backdated
