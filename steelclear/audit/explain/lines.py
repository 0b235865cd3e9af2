"""One line of an explanation, and how amounts are written in its working."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain import money
from steelclear.domain.contract.locks import LockRun
from steelclear.domain.events import Event
from steelclear.messages import Message, joined, plural, say, term
from steelclear.table import Value

TOTAL = term("total")


class Line(NamedTuple):
    figure: str
    item: str
    value: Value
    working: str = ""
    rules: Sequence[str] = ()
    # The first input among them gives the line its source file.
    events: Sequence[Event | None] = ()
    file_line: int = 0  # for a fill, whose event holds many


class Part(NamedTuple):
    """An amount that goes into a figure."""

    item: str
    amount_fen: int
    working: str = ""
    rules: Sequence[str] = ()
    events: Sequence[Event | None] = ()
    file_line: int = 0

    def line(self, figure: str) -> Line:
        value = money.yuan(self.amount_fen)
        return Line(figure, self.item, value, self.working, self.rules, self.events, self.file_line)


def summed(figure: str, recorded_fen: int, record: Event, parts: Iterable[Part]) -> Iterator[Line]:
    """A recorded figure, then its parts. What they leave over is shown, never hidden."""
    parts = list(parts)
    if left_fen := recorded_fen - sum(part.amount_fen for part in parts):
        working = say("the recorded figure differs from its working; run `verify`")
        parts.append(Part(say("unexplained"), left_fen, working))
    yield Line(figure, TOTAL, money.yuan(recorded_fen), events=[record])
    yield from (part.line(figure) for part in parts)


def amount(fen: int) -> str:
    return f"{money.yuan(fen):,}"


def counted(lots: int) -> Message:
    return plural("{count:,} lot", "{count:,} lots", lots)


def lock_run(lock: LockRun) -> Message:
    return plural(
        "locked {direction} for {count:,} day",
        "locked {direction} for {count:,} days",
        lock.days,
        direction=term(lock.direction),
    )


def share_of_value(price_fen: int, lots: int, lot_tonnes: int, rate: Decimal) -> Message:
    return say(
        "{price} x {lots} x {tonnes} t x {rate}",
        price=money.price(price_fen),
        lots=counted(lots),
        tonnes=lot_tonnes,
        rate=money.percent(rate),
    )


def formula(*terms: tuple[Message, int]) -> Message:
    """Such as "equity 900.00 - margin 200.00". Later terms that are zero are left out."""
    (name, first_fen), *rest = terms
    later = (word for name, fen in rest if fen for word in ("-" if fen < 0 else "+", name, amount(abs(fen))))
    return joined(" ", [name, amount(first_fen), *later])
