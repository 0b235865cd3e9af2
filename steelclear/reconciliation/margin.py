"""Why a statement's margin differs. Each explanation is tried on the statement's own lots and prices."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.account.margin import charged
from steelclear.domain.account.market import Quote
from steelclear.domain.account.terms import charged_rate
from steelclear.domain.contract.rates import stage_level
from steelclear.domain.money import apply_rate, ratio
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Direction, Purpose
from steelclear.formats.statement import Position
from steelclear.statements.books import AccountBooks

_BOTH: tuple[Direction, ...] = ("long", "short")


class Line(NamedTuple):
    """A row of the statement's summary of positions."""

    contract: str
    purpose: Purpose


class Held(NamedTuple):
    quote: Quote
    line: Line
    values_fen: Mapping[Direction, int]
    lots: int
    stated_fen: int

    @property
    def rate(self) -> Decimal:
        return self.quote.margin[self.line.purpose].rate

    def implied_rate(self, sides: Sequence[Direction]) -> Decimal | None:
        """A rate of at most four places that gives the stated margin; 0 if neither is charged."""
        value_fen = sum(self.values_fen[side] for side in (sides if self.quote.relief_group else _BOTH))
        if not (value_fen and self.stated_fen):
            return None if value_fen or self.stated_fen else Decimal(0)
        rate = ratio(self.stated_fen, value_fen)
        # A broker may round each lot's margin.
        return rate if rate <= 1 and abs(apply_rate(value_fen, rate) - self.stated_fen) <= self.lots else None


class MarginCheck:
    """One product. A line that gets no cause differs only because lots, prices or another line do."""

    def __init__(self, books: AccountBooks, rows: Sequence[Position]) -> None:
        self._books = books
        self._held = self._lines(rows)
        self.causes: dict[Line, str] = {}
        # The statement's rates, where terms could account for them.
        self.rates = {held.line: held.rate for held in self._held if held.stated_fen}
        stated = sum(held.stated_fen for held in self._held)
        if stated == self._total([held.quote.relief_group for held in self._held]):
            return
        if stated == self._total([None] * len(self._held)):
            self._blame_all(recorded("no_relief_outside"))
        elif stated == self._total(["all"] * len(self._held)):
            self._blame_all(recorded("no_relief_in_ledger"))
        else:
            self._blame_rates()

    def _lines(self, rows: Sequence[Position]) -> list[Held]:
        covered = {(each.contract, each.purpose): each.covered_lots for each in self._books.settled.positions}
        lines: dict[Line, list[Position]] = {}
        for row in rows:
            lines.setdefault(Line(row.contract, row.purpose), []).append(row)
        held = []
        for line, parts in lines.items():
            quote = self._books.quotes[line.contract]
            long, short = sum(row.long_lots for row in parts), sum(row.short_lots for row in parts)
            lot_fen, bare = parts[0].settlement_fen * quote.lot_tonnes, max(short - covered.get(line, 0), 0)
            values: dict[Direction, int] = {"long": long * lot_fen, "short": bare * lot_fen}
            held.append(Held(quote, line, values, long + short, sum(row.margin_fen for row in parts)))
        return held

    def _total(self, groups: Sequence[str | None]) -> int:
        exposures = [
            (group, side, apply_rate(held.values_fen[side], held.rate))
            for held, group in zip(self._held, groups, strict=True)
            for side in _BOTH
        ]
        return sum(charged(exposures))

    def _blame_all(self, cause: str) -> None:
        self.causes = {held.line: cause for held in self._held}

    def _blame_rates(self) -> None:
        relieved = [held for held in self._held if held.quote.relief_group]
        long, short = (sum(held.values_fen[side] * held.rate for held in relieved) for side in _BOTH)
        larger, smaller = _BOTH if long >= short else _BOTH[::-1]
        readings: dict[tuple[Direction, ...], dict[Line, Decimal]] = {}  # by the sides taken to be charged
        for sides in ((larger,), (smaller,), _BOTH):
            rates = {held.line: held.implied_rate(sides) for held in self._held}
            if None not in rates.values():
                readings[sides] = {line: rate for line, rate in rates.items() if rate}
        if not readings:
            self.rates = {}
            self._blame_all(recorded("no_margin_rate_fits"))
            return
        sides = min(readings, key=lambda each: len(set(readings[each].values())))
        self.rates = readings[sides]
        for held in self._held:
            rate = self.rates.get(held.line)
            if rate and rate != held.rate:
                timing = self._mistimed(held, rate)
                rates_said = {"outside_rate": rate, "ledger_rate": held.rate}
                if timing:
                    cause = recorded(timing, **rates_said, rule=held.quote.margin[held.line.purpose].rule)
                    del self.rates[held.line]
                else:
                    cause = recorded("other_margin_rate", **rates_said)
                self.causes[held.line] = (
                    recorded("both_sides_charged", cause=cause) if sides == _BOTH else cause
                )
        if not self.causes:
            other_side = recorded("other_side_charged", outside_side=smaller, ledger_side=larger)
            self._blame_all(recorded("margin_rounding") if sides != (smaller,) else other_side)

    def _mistimed(self, held: Held, rate: Decimal) -> str | None:
        """The cause's code, if the rate is the one of the settlement before, or of the one after."""
        quote, day = held.quote, self._books.day
        life = day.market.life(quote.contract)
        before, today, after = (
            stage_level(life, life.calendar.shift(day.day, step)).rate for step in (-1, 0, 1)
        )
        yesterday = day.before.contracts.get(life.contract)
        was = yesterday.margin_for(held.line.purpose).rate if yesterday else before
        if rate == charged_rate(was, quote.terms):
            return "stage_late" if before != today else "rate_change_late"
        if after != today and rate == charged_rate(after, quote.terms):
            return "stage_early"
        return None
