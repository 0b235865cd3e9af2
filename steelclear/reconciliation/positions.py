"""Lots held, cash moved and prices: what statements and plain tables both give."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.lots import cost_of
from steelclear.domain.account.market import Quotes
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.money import divide_half_up, price, yuan
from steelclear.domain.words import PositionKey
from steelclear.reconciliation.findings import Finding, following, in_money

Lots = Counter[PositionKey]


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
        cause = f"{paper} holds {theirs[key]} {side} {purpose} lot(s), the ledger {ours[key]}: "
        if any(other.contract_side == key.contract_side and size == -gap for other, size in gaps.items()):
            cause += "the total agrees, so a purpose is keyed wrongly"
        elif by_fills is None:
            cause += "a fill or a carried-in lot is missing on one side"
        else:
            cause += "they differed before the day's fills"
        finding = Finding("position", contract, ours[key], theirs[key], cause, ref=f"{side} {purpose}")
        yield following(finding, "the fill break") if by_fills and by_fills[key] == gap else finding


def cost_findings(
    settled: DaySettled, quotes: Quotes, lots: Lots, costs: Lots, paper: str
) -> Iterator[Finding]:
    """`costs` are sums of opening price times lots. Only positions of equal size are compared."""
    for position in settled.positions:
        key, ours = position.key, cost_of(position.queue)
        if lots[key] == position.lots and costs[key] != ours:
            means = (price(divide_half_up(cost, position.lots)) for cost in (costs[key], ours))
            cause = "the lots were opened at other prices: {} averages {}, the ledger {}".format(
                paper, *means
            )
            tonnes = quotes[position.contract].lot_tonnes
            finding = in_money("cost", position.contract, ours * tonnes, costs[key] * tonnes, cause)
            yield finding._replace(ref=f"{position.side} {position.purpose}")


def cash_findings(ours: Sequence[int], theirs: Sequence[int], paper: str) -> Iterator[Finding]:
    """Movements may be netted on one side, so only a difference in their total is a break."""
    if sum(ours) != sum(theirs):
        lacking = (("the ledger", Counter(theirs) - Counter(ours)), (paper, Counter(ours) - Counter(theirs)))
        causes = [
            f"cash missing from {side}: {'; '.join(f'{yuan(fen):,f}' for fen in amounts.elements())}"
            for side, amounts in lacking
            if amounts
        ]
        yield in_money("cash", None, sum(ours), sum(theirs), "; ".join(causes))


def price_finding(
    contract: str, ours_fen: int, theirs_fen: int, before: ContractSettled | None, paper: str
) -> Finding:
    ours, theirs = price(ours_fen), price(theirs_fen)
    cause = f"a settlement price keyed wrongly: {paper} has {theirs}, the ledger {ours}"
    if before and before.settlement_fen in (ours_fen, theirs_fen):
        cause += f"; {ours if before.settlement_fen == ours_fen else theirs} is the previous day's"
    return Finding("price", contract, ours, theirs, cause)
