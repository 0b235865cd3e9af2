"""Pairing an account's fills with an outside list of them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from steelclear.domain.account.fills import Fill
from steelclear.domain.money import price
from steelclear.formats.layouts.back_office_trades import UNNUMBERED
from steelclear.reconciliation.findings import Figure, Finding

_POOLS = {"close": "older lots", "close_today": "today's lots"}


class Match(NamedTuple):
    """Fills that say the same on both sides, though perhaps numbered or merged differently."""

    ledger: list[Fill]
    outside: list[Fill]


class Pairing:
    def __init__(
        self, ledger: Sequence[Fill], outside: Sequence[Fill], paper: str, merged: bool, purposes: bool
    ) -> None:
        """`paper` is what to call the outside file. `purposes` says whether it gives them."""
        self._ledger, self._outside = list(ledger), list(outside)
        self._paper, self._purposes = paper, purposes
        self.matches = self._take(lambda fill: (fill.key, self._terms(fill), fill.lots), _one_each)
        exact = len(self.matches)
        unnumbered = any(fill.trade_id.startswith(UNNUMBERED) for fill in (*ledger, *outside))
        same_numbers = exact and not (merged or unnumbered)
        self.matches += self._take(self._terms, _split if same_numbers else _equal_lots)
        pairs = self._take(lambda fill: fill.key, _one_each)
        pairs += self._take(lambda fill: fill.trade_id, _one_each)
        alike = self._take(lambda fill: (self._terms(fill), fill.lots), _as_many_as_agree)
        if same_numbers:
            pairs += [Match([a], [b]) for match in alike for a, b in zip(*match, strict=True)]
        else:
            self.matches += alike
        if unnumbered or {fill.trade_id for fill in ledger}.isdisjoint(fill.trade_id for fill in outside):
            # With no numbers to go by, two fills that differ in one thing are taken for the same.
            pairs += self._take(lambda fill: (fill.contract, fill.side, fill.lots, fill.offset), _alone)
            pairs += self._take(lambda fill: (fill.contract, fill.side, fill.lots, fill.price_fen), _alone)
        self.matched_loosely = sum(len(match.outside) for match in self.matches[exact:])
        self.findings = [self._keyed_wrongly(ours, theirs) for (ours,), (theirs,) in pairs]
        self.findings += self._missing()

    def _terms(self, fill: Fill) -> Hashable:
        return fill.contract, fill.side, fill.offset, fill.price_fen, self._purposes and fill.purpose

    def _take(self, key: Callable[[Fill], Hashable], choose: Callable[[Match], Match | None]) -> list[Match]:
        """Group the fills that are left, and remove what `choose` matches in each group."""
        groups: dict[Hashable, Match] = defaultdict(lambda: Match([], []))
        for fill in self._outside:
            groups[key(fill)].outside.append(fill)
        for fill in self._ledger:
            groups[key(fill)].ledger.append(fill)
        chosen = [match for group in groups.values() if all(group) and (match := choose(group))]
        gone = {id(fill) for match in chosen for side in match for fill in side}
        self._ledger = [fill for fill in self._ledger if id(fill) not in gone]
        self._outside = [fill for fill in self._outside if id(fill) not in gone]
        return chosen

    def _keyed_wrongly(self, ours: Fill, theirs: Fill) -> Finding:
        numbers = f"{self._paper} has {theirs.trade_id}, the ledger {ours.trade_id}"
        renumbered = f"a trade number keyed wrongly: {numbers}", ours.trade_id, theirs.trade_id
        differences = list(self._differences(ours, theirs)) or [renumbered]
        _, ledger, outside = differences[0]
        cause = f"fill {theirs.trade_id}: " + "; ".join(cause for cause, _, _ in differences)
        return Finding("fill", theirs.contract, ledger, outside, cause, True, named(theirs), theirs.line)

    def _differences(self, ours: Fill, theirs: Fill) -> Iterator[tuple[str, Figure, Figure]]:
        fields: list[tuple[str, Figure, Figure]] = [
            ("a contract", ours.contract, theirs.contract),
            ("a side", ours.side, theirs.side),
            ("a price", price(ours.price_fen), price(theirs.price_fen)),
            ("lots", ours.lots, theirs.lots),
            ("an offset", ours.offset, theirs.offset),
            ("a purpose", ours.purpose, theirs.purpose if self._purposes else ours.purpose),
        ]
        for what, ledger, outside in fields:
            if {ledger, outside} == _POOLS.keys():
                cause = f"{self._paper} closes {_POOLS[theirs.offset]}, the ledger {_POOLS[ours.offset]}"
                yield f"today's and older lots swapped: {cause}", ledger, outside
            elif ledger != outside:
                cause = f"{what} keyed wrongly: {self._paper} has {outside}, the ledger {ledger}"
                yield cause, ledger, outside

    def _missing(self) -> Iterator[Finding]:
        for fill in self._outside:
            cause = f"a fill missing from the ledger: {_described(fill)}"
            yield Finding("fill", fill.contract, 0, fill.lots, cause, True, named(fill), fill.line)
        for fill in self._ledger:
            cause = f"a fill missing from {self._paper}: {_described(fill)}"
            yield Finding("fill", fill.contract, fill.lots, 0, cause, True, named(fill))


def named(fill: Fill) -> str:
    return f"{fill.side} {fill.trade_id}"


def _described(fill: Fill) -> str:
    return f"{fill.trade_id}, {fill.side} {fill.offset} {fill.lots} at {price(fill.price_fen)}"


def _one_each(group: Match) -> Match:
    return Match(group.ledger[:1], group.outside[:1])


def _alone(group: Match) -> Match | None:
    return group if len(group.ledger) == len(group.outside) == 1 else None


def _equal_lots(group: Match) -> Match | None:
    ours, theirs = (sum(fill.lots for fill in side) for side in group)
    return group if ours == theirs else None


def _split(group: Match) -> Match | None:
    """One side has in several fills what the other has in fewer."""
    return _equal_lots(group) if len(group.ledger) != len(group.outside) else None


def _as_many_as_agree(group: Match) -> Match:
    count = min(map(len, group))
    return Match(group.ledger[:count], group.outside[:count])
