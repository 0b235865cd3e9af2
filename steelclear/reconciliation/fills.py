"""Pairing an account's fills with an outside list of them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from steelclear.domain.account.fills import Fill
from steelclear.domain.money import price
from steelclear.domain.sentences import recorded
from steelclear.formats.layouts.back_office_trades import UNNUMBERED
from steelclear.reconciliation.findings import FILE, Figure, Finding

_SWAPPED = {"close": "closes_older_lots", "close_today": "closes_todays_lots"}


class Match(NamedTuple):
    """Fills that say the same on both sides, though perhaps numbered or merged differently."""

    ledger: list[Fill]
    outside: list[Fill]


class FillPairing:
    def __init__(
        self, ledger: Sequence[Fill], outside: Sequence[Fill], paper: str, merged: bool, purposes: bool
    ) -> None:
        """`paper` is the outside one: FILE or STATEMENT. `purposes` says whether it gives them."""
        self._ledger, self._outside = list(ledger), list(outside)
        if paper == FILE and all(fill.is_trade for fill in outside):
            # A list of trades leaves out the lots that an option's exercise opened.
            self._ledger = [fill for fill in ledger if fill.is_trade]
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
        numbers = recorded("wrong_trade_id", paper=self._paper, outside=theirs.trade_id, ledger=ours.trade_id)
        renumbered = numbers, ours.trade_id, theirs.trade_id
        differences = list(self._differences(ours, theirs)) or [renumbered]
        _, ledger, outside = differences[0]
        cause = recorded(
            "fill_differs", trade_id=theirs.trade_id, clauses=[each for each, _, _ in differences]
        )
        lots = (ours.position, ours.lots_added), (theirs.position, -theirs.lots_added)
        finding = Finding("fill", theirs.contract, ledger, outside, cause)
        return finding._replace(ref=fill_ref(theirs), line=theirs.line, lots=lots)

    def _differences(self, ours: Fill, theirs: Fill) -> Iterator[tuple[str, Figure, Figure]]:
        differs = partial(recorded, paper=self._paper)
        if ours.contract != theirs.contract:
            cause = differs("wrong_contract", outside=theirs.contract, ledger=ours.contract)
            yield cause, ours.contract, theirs.contract
        if ours.side != theirs.side:
            cause = differs("wrong_side", outside_side=theirs.side, ledger_side=ours.side)
            yield cause, ours.side, theirs.side
        if ours.price_fen != theirs.price_fen:
            cause = differs(
                "wrong_price", outside_price_fen=theirs.price_fen, ledger_price_fen=ours.price_fen
            )
            yield cause, price(ours.price_fen), price(theirs.price_fen)
        if ours.lots != theirs.lots:
            yield differs("wrong_lots", outside=theirs.lots, ledger=ours.lots), ours.lots, theirs.lots
        if {ours.offset, theirs.offset} == _SWAPPED.keys():
            yield differs(_SWAPPED[theirs.offset]), ours.offset, theirs.offset
        elif ours.offset != theirs.offset:
            cause = differs("wrong_offset", outside_offset=theirs.offset, ledger_offset=ours.offset)
            yield cause, ours.offset, theirs.offset
        if self._purposes and ours.purpose != theirs.purpose:
            cause = differs("wrong_purpose", outside_purpose=theirs.purpose, ledger_purpose=ours.purpose)
            yield cause, ours.purpose, theirs.purpose

    def _missing(self) -> Iterator[Finding]:
        for fill in self._outside:
            finding = Finding("fill", fill.contract, 0, fill.lots, missing_from("ledger", fill))
            lots = ((fill.position, -fill.lots_added),)
            yield finding._replace(ref=fill_ref(fill), line=fill.line, lots=lots)
        for fill in self._ledger:
            finding = Finding("fill", fill.contract, fill.lots, 0, missing_from(self._paper, fill))
            yield finding._replace(ref=fill_ref(fill), lots=((fill.position, fill.lots_added),))


def fill_ref(fill: Fill) -> str:
    return f"{fill.side} {fill.trade_id}"


def missing_from(paper: str, fill: Fill) -> str:
    return recorded(
        "fill_missing",
        paper=paper,
        trade_id=fill.trade_id,
        side=fill.side,
        offset=fill.offset,
        lots=fill.lots,
        price_fen=fill.price_fen,
    )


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
