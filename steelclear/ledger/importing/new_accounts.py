"""Which accounts an import opens, and from when."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from steelclear.domain.account.inputs import AccountOpened, BroughtForward, EarlierLot
from steelclear.domain.admission import accounts_of
from steelclear.domain.events import BEGINNING, Input
from steelclear.domain.money import yuan
from steelclear.formats.reading import Reading
from steelclear.formats.values import first_few
from steelclear.store.book import Book
from steelclear.store.log import believed


def open_accounts(book: Book, readings: Sequence[Reading], correct: bool, unknown_too: bool) -> None:
    """Date the readings' accounts, and add those that statements or --open-accounts imply.

    An account is there from the first day, unless that would alter settled days outside a correction.
    """
    register = book.register
    opens = BEGINNING if correct or not book.last_settled else book.next_day() or BEGINNING
    named = set(register)
    named.update(
        each.account for reading in readings for each in reading.records if type(each) is AccountOpened
    )
    for reading in readings:
        implied = [each for each in reading.if_new if isinstance(each, AccountOpened)]
        if unknown_too:
            used = {account for _, account in reading.fills}
            used.update(account for record in reading.records for account in accounts_of(record))
            implied += [
                AccountOpened(account=name, type="company", holder=name, source=reading.source)
                for name in sorted(used - named)
            ]
        new = list({each.account: each for each in reversed(implied) if each.account not in named}.values())
        if new:
            names = sorted(each.account for each in new)
            reading.notes.append(
                f"opened {first_few(names, 5)} as type company; an accounts table can correct that"
            )
            named.update(names)
        reading.records = [
            each.model_copy(update={"trading_day": _day_of(register.get(each.account), opens)})
            if type(each) is AccountOpened
            else each
            for each in (*reversed(new), *reading.records)
        ]


def _day_of(known: AccountOpened | None, opens: date) -> date:
    return known.trading_day if known else opens


def bring_forward(book: Book, readings: Sequence[Reading]) -> list[Input]:
    """Take an account's opening state from its earliest statement, if nothing is known of it before.

    Gives the opening states of later statements that this makes redundant.
    """
    earliest = _earliest(readings)
    redundant: list[Input] = []
    waiting = {account for account in earliest if account in book.register}
    for day in book.log.days("account") if waiting else ():
        for entry in believed(book.log.entries(["account"], day, waiting)):
            if entry.subject not in waiting or not issubclass(entry.kind, Input):
                continue
            brought, _ = earliest[entry.subject]
            if day < brought.trading_day:
                del earliest[entry.subject]
            elif entry.kind is not BroughtForward or not isinstance(known := entry.event, BroughtForward):
                continue
            elif day > brought.trading_day:
                redundant.append(known)
            elif _substance(known) == _substance(brought):
                del earliest[entry.subject]
            waiting.remove(entry.subject)
        if not waiting:
            break
    for brought, reading in earliest.values():
        if brought.balance_fen or brought.lots:
            reading.records.append(brought)
            reading.notes.append(
                f"account {brought.account} has nothing before {brought.trading_day}, so it starts from this "
                f"statement, with {sum(lot.lots for lot in brought.lots):,} lot(s) "
                f"and a marked-to-market balance of {yuan(brought.balance_fen):,}"
            )
    return redundant


def _earliest(readings: Sequence[Reading]) -> dict[str, tuple[BroughtForward, Reading]]:
    """Each account's first statement, unless one of the files has business of the account before it."""
    earliest: dict[str, tuple[BroughtForward, Reading]] = {}
    for reading in readings:
        for each in reading.if_new:
            if isinstance(each, BroughtForward):
                rival = earliest.get(each.account)
                if rival is None or each.trading_day < rival[0].trading_day:
                    earliest[each.account] = each, reading
    for reading in readings if earliest else ():
        dated = [(each.trading_day, each.subject) for each in reading.records if each.aggregate == "account"]
        for day, account in (*dated, *reading.fills):
            if account in earliest and day < earliest[account][0].trading_day:
                del earliest[account]
    return earliest


def _substance(brought: BroughtForward) -> tuple[int, Counter[EarlierLot]]:
    """What two layouts of one day's statement agree on. They date and group the lots differently."""
    held: Counter[EarlierLot] = Counter()
    for lot in brought.lots:
        held[lot._replace(lots=0, open_day=None)] += lot.lots
    return brought.balance_fen, held
