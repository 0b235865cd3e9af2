"""Lots held, and what they cost, against a statement or a table."""

from collections import Counter
from collections.abc import Iterable, Iterator

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.lots import cost_of
from steelclear.domain.account.market import Quotes
from steelclear.domain.money import divide_half_up
from steelclear.domain.sentences import recorded
from steelclear.domain.words import PositionKey
from steelclear.reconciliation.findings import Finding, following, in_money

Lots = Counter[PositionKey]


def position_ref(key: PositionKey) -> str:
    return f"{key.side} {key.purpose}"


class Holdings:
    """Lots by position, and the sum of their opening prices. With no `purposes`, all count as general."""

    def __init__(self, purposes: bool = True) -> None:
        self._purposes, self.lots, self.costs_fen = purposes, Lots(), Lots()

    @classmethod
    def of(cls, settled: DaySettled, purposes: bool = True) -> "Holdings":
        held = cls(purposes)
        for position in settled.positions:
            held.add(position.key, position.lots, cost_of(position.queue))
        return held

    def add(self, key: PositionKey, lots: int, cost_fen: int) -> None:
        key = key if self._purposes else key._replace(purpose="general")
        self.lots[key] += lots
        self.costs_fen[key] += cost_fen


def traded_lots(fills: Iterable[Fill]) -> Lots:
    lots: Lots = Counter()
    for fill in fills:
        lots[fill.position] += fill.lots_added
    return lots


def position_findings(
    ours: Lots, theirs: Lots, paper: str, by_fills: Lots | None = None
) -> Iterator[Finding]:
    """`by_fills` is how many more lots the ledger's fills of the day leave, where the fills are known."""
    gaps = {key: ours[key] - theirs[key] for key in sorted({*ours, *theirs}) if ours[key] != theirs[key]}
    for key, gap in gaps.items():
        contract, side, purpose = key
        if any(other.contract_side == key.contract_side and size == -gap for other, size in gaps.items()):
            code = "position_purpose"
        elif by_fills is None:
            code = "position_missing"
        else:
            code = "position_earlier"
        cause = recorded(code, paper=paper, outside=theirs[key], side=side, purpose=purpose, ledger=ours[key])
        finding = Finding("position", contract, ours[key], theirs[key], cause, ref=position_ref(key))
        yield following(finding, "fill", within=contract) if by_fills and by_fills[key] == gap else finding


def cost_findings(ours: Holdings, theirs: Holdings, quotes: Quotes, paper: str) -> Iterator[Finding]:
    """Only positions of equal size are compared."""
    for key, lots in ours.lots.items():
        ours_fen, theirs_fen = ours.costs_fen[key], theirs.costs_fen[key]
        if theirs.lots[key] == lots and theirs_fen != ours_fen:
            outside, ledger = divide_half_up(theirs_fen, lots), divide_half_up(ours_fen, lots)
            cause = recorded(
                "other_open_prices", paper=paper, outside_price_fen=outside, ledger_price_fen=ledger
            )
            tonnes = quotes[key.contract].lot_tonnes
            finding = in_money("cost", key.contract, ours_fen * tonnes, theirs_fen * tonnes, cause)
            yield finding._replace(ref=position_ref(key))
