"""What explanations and statements both work out about an account from its recorded days."""

from collections import Counter
from collections.abc import Mapping

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.lots import Holding, PositionKey
from steelclear.errors import NotFound
from steelclear.ledger import showing
from steelclear.store.book import Book


def opening_of(book: Book, account: str) -> AccountOpened:
    opened = showing.opened(book, account)
    if opened is None:
        raise NotFound(f"there is no account {account} as of batch {book.batch}")
    return opened


def gone_without_a_fill(
    at_the_open: Mapping[PositionKey, Holding], inputs: AccountDay, settled: DaySettled
) -> dict[PositionKey, int]:
    """Lots leave that way in an exchange for physicals, or by expiring in cash."""
    gone = Counter({key: holding.older_lots for key, holding in at_the_open.items()})
    for fill in inputs.fills:
        gone[fill.contract, fill.direction, fill.purpose] += fill.lots_added
    for carried in inputs.carried:
        gone[carried.contract, carried.side, carried.purpose] += carried.lots
    for position in settled.positions:
        gone[position[:3]] -= position.lots
    return +gone
