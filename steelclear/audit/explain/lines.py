"""One line of an explanation, and how amounts are written in its working."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from steelclear.domain import money
from steelclear.domain.events import Event
from steelclear.table import Value

TOTAL = "total"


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
        parts.append(
            Part("unexplained", left_fen, "the recorded figure differs from its working; run `verify`")
        )
    yield Line(figure, TOTAL, money.yuan(recorded_fen), events=[record])
    yield from (part.line(figure) for part in parts)


def amount(fen: int) -> str:
    return f"{money.yuan(fen):,}"


def counted(number: int, noun: str = "lot") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def formula(*terms: tuple[str, int]) -> str:
    """Such as "equity 900.00 - margin 200.00". Later terms that are zero are left out."""
    (name, first_fen), *rest = terms
    later = (f" {'-' if fen < 0 else '+'} {name} {amount(abs(fen))}" for name, fen in rest if fen)
    return f"{name} {amount(first_fen)}{''.join(later)}"
