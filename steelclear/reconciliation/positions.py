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


def cost_findings(
    settled: DaySettled, quotes: Quotes, lots: Lots, costs: Lots, paper: str
) -> Iterator[Finding]:
    """`costs` are sums of opening price times lots. Only positions of equal size are compared."""
    for position in settled.positions:
        key, ours = position.key, cost_of(position.queue)
        if lots[key] == position.lots and costs[key] != ours:
            outside, ledger = (divide_half_up(cost, position.lots) for cost in (costs[key], ours))
            cause = recorded(
                "other_open_prices", paper=paper, outside_price_fen=outside, ledger_price_fen=ledger
            )
            tonnes = quotes[position.contract].lot_tonnes
            finding = in_money("cost", position.contract, ours * tonnes, costs[key] * tonnes, cause)
            yield finding._replace(ref=position_ref(key))
