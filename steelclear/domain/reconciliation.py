"""Recorded reconciliations and their breaks. Clearing never reads them."""

from typing import Literal

from steelclear.domain.events import Input
from steelclear.domain.sentences import Sentence

# What the ledger was compared with. Only another comparison with the same can clear a break.
Against = Literal["statement", "trades", "fees", "prices", "parameters", "positions", "cash"]
Unit = Literal["amount", "lots", "word"]


def kind_of_file(against: Against) -> Against:
    """Fees are compared apart, but come in a file of trades."""
    return "trades" if against == "fees" else against


class FileReconciled(Input):
    """A file was compared with the ledger as the batch before knew it. Dated at its last day."""

    aggregate = "reconciliation"
    subject_field = "sha256"

    sha256: str
    file: str
    breaks: int


class DayReconciled(Input):
    """An account's day, or with no account the market's, was compared with one kind of file."""

    aggregate = "reconciliation"
    subject_field = "account"

    account: str
    against: Against
    contracts: tuple[str, ...] = ()  # the market's
    breaks: int

    @property
    def key(self) -> str:
        return self.against


class BreakEvent(Input):
    """Dated at the day on which the books differ. A break in the market's figures has no account."""

    aggregate = "reconciliation"
    subject_field = "account"

    account: str
    number: int

    @property
    def key(self) -> str:
        return str(self.number)


class BreakFound(BreakEvent):
    """It is recorded again, under its number, if its figures or its cause change."""

    against: Against
    kind: str
    contract: str | None = None
    ref: str | None = None
    unit: Unit
    ledger: str | None = None
    outside: str | None = None
    cause: Sentence
    root: bool
    file: str
    first_batch: int
    follows: tuple[int, ...] = ()  # the numbers of the breaks that lead directly to it
    gone: bool = False  # a person closed it, and a later run no longer found it


class BreakClosed(BreakEvent):
    """Retracted if the break comes back, or a person reopens it."""

    note: Sentence
    # By a later reconciliation that no longer found it, rather than by a person.
    cleared: bool = False
