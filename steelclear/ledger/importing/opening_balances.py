"""Which accounts start from a statement's opening balance and lots."""

from collections import Counter
from collections.abc import Sequence

from steelclear.domain.account.inputs import BroughtForward, EarlierLot
from steelclear.domain.events import Input
from steelclear.domain.money import yuan
from steelclear.formats.reading import Reading
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import believed


def bring_forward(book: Book, readings: Sequence[Reading]) -> list[Input]:
    """Take an account's opening state from its earliest statement, if nothing is known of it before.

    Gives the opening states of later statements that this makes redundant.
    """
    earliest = _earliest(readings)
    redundant: list[Input] = []
    waiting = set(book.register.pick(earliest))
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
                say(
                    "account {account} has nothing before {day}, so it starts from this "
                    "statement, with {lots:,} lot(s) and a marked-to-market balance of {balance:,}",
                    account=brought.account,
                    day=brought.trading_day,
                    lots=sum(lot.lots for lot in brought.lots),
                    balance=yuan(brought.balance_fen),
                )
            )
    return redundant


def _earliest(readings: Sequence[Reading]) -> dict[str, tuple[BroughtForward, Reading]]:
    """Each account's first statement, unless one of the files has business of the account before it."""
    earliest: dict[str, tuple[BroughtForward, Reading]] = {}
    for reading in readings:
        for each in reading.if_new:
            if isinstance(each, BroughtForward):
                rival, _ = earliest.get(each.account, (None, None))
                if rival is None or each.trading_day < rival.trading_day:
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
