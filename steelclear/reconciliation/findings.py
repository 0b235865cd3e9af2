"""What a comparison finds."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.money import yuan
from steelclear.domain.reconciliation import Against
from steelclear.domain.sentences import recorded
from steelclear.formats.reading import Reading

Figure = Decimal | int | str | None

# In the order in which one leads to another.
KINDS = (
    *("unchecked", "account", "fill", "price", "previous_price", "volume", "open_interest", "margin_rate"),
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


def in_money(kind: str, contract: str | None, ledger_fen: int, outside_fen: int, cause: str) -> Finding:
    return Finding(kind, contract, yuan(ledger_fen), yuan(outside_fen), cause)


def following(finding: Finding, *kinds: str) -> Finding:
    """As a consequence of the breaks of those kinds."""
    *others, last = kinds
    if others:
        return finding._replace(cause=recorded("follows_breaks", kinds=others, last_kind=last), root=False)
    return finding._replace(cause=recorded("follows_break", kind=last), root=False)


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
    reading: Reading
    finding: Finding
