"""What a comparison finds."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.money import yuan
from steelclear.domain.reconciliation import Against
from steelclear.domain.sentences import recorded
from steelclear.domain.words import PositionKey
from steelclear.formats.reading import Reading
from steelclear.reconciliation.fee_rates import StatedFee, Tariff

Figure = Decimal | int | str | None

# What a cause calls the outside paper.
FILE, STATEMENT = "file", "statement"
# In the order in which one leads to another.
KINDS = (
    *("unchecked", "gap", "account", "fill"),
    *("price", "previous_price", "volume", "open_interest", "margin_rate"),
    *("position", "cost", "opening_balance", "cash", "fees", "margin", "close_pnl", "position_pnl"),
    *("floating_pnl", "other_products", "other_margin", "equity", "available"),
)


class Finding(NamedTuple):
    kind: str
    contract: str | None
    ledger: Figure
    outside: Figure
    cause: str
    root: bool = True  # or else it follows from another
    ref: str | None = None  # tells apart findings of one kind in one contract
    line: int = 0
    # For tracing. A consequence's roots are of these kinds, in the contracts that start with `within`.
    after: tuple[str, ...] = ()
    within: str = ""
    lots: tuple[tuple[PositionKey, int], ...] = ()  # how many more a fill leaves in the ledger
    fees: tuple[Tariff, tuple[StatedFee, ...]] | None = None  # the ledger's rate, and fees at another


def uncompared(kind: str, cause: str, contract: str | None = None) -> Finding:
    """One with no figures, which says only that something could not be compared."""
    return Finding(kind, contract, ledger=None, outside=None, cause=cause)


def in_money(kind: str, contract: str | None, ledger_fen: int, outside_fen: int, cause: str) -> Finding:
    return Finding(kind, contract, yuan(ledger_fen), yuan(outside_fen), cause)


def following(finding: Finding, *kinds: str, within: str | None = None) -> Finding:
    """As a consequence of the breaks of those kinds."""
    *others, last = kinds
    cause = recorded("follows_break", kind=last)
    if others:
        cause = recorded("follows_breaks", kinds=others, last_kind=last)
    return finding._replace(cause=cause, root=False, after=kinds, within=within or "")


class Scope(NamedTuple):
    """What one comparison covers."""

    against: Against
    day: date
    subject: str  # an account, or for the market's figures a contract

    @property
    def account(self) -> str:
        return "" if self.against in ("prices", "parameters") else self.subject


class Break(NamedTuple):
    scope: Scope | None  # None for a file of which nothing could be compared
    reading: Reading | None  # None for a gap
    finding: Finding
    id: int = 0
    follows: tuple[int, ...] = ()  # the ids of those that lead directly to it
