"""Settlement prices and margin rates against the ledger's."""

from collections.abc import Iterator

from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import NoticeIssued, PriceRecorded
from steelclear.domain.money import price
from steelclear.domain.sentences import clauses, recorded
from steelclear.reconciliation.findings import FILE, Finding
from steelclear.statements.books import DayBooks


def price_findings(books: DayBooks, theirs: PriceRecorded) -> list[Finding] | None:
    """None if the ledger has no such price."""
    code = theirs.contract
    ours = books.inputs.prices.get(code) or books.close.contracts.get(code)
    if ours is None or ours.settlement_fen is None:
        return None
    findings = []
    if ours.settlement_fen != theirs.settlement_fen:
        before = books.before.contracts.get(code)
        findings.append(price_finding(code, ours.settlement_fen, theirs.settlement_fen, before, FILE))
    for kind, own, given in (
        ("volume", ours.volume, theirs.volume),
        ("open_interest", ours.open_interest, theirs.open_interest),
    ):
        if own is not None and given is not None and own != given:
            halved = own == 2 * given or given == 2 * own
            cause = recorded(
                "counted_twice" if halved else "wrong_figure", paper=FILE, outside=given, ledger=own
            )
            findings.append(Finding(kind, code, own, given, cause))
    return [finding._replace(line=theirs.line) for finding in findings]


def price_finding(
    contract: str, ours_fen: int, theirs_fen: int, before: ContractSettled | None, paper: str
) -> Finding:
    causes = [
        recorded(
            "wrong_settlement_price", paper=paper, outside_price_fen=theirs_fen, ledger_price_fen=ours_fen
        )
    ]
    stale = [fen for fen in (ours_fen, theirs_fen) if before and fen == before.settlement_fen]
    causes += [recorded("previous_days_price", price_fen=fen) for fen in stale]
    return Finding("price", contract, price(ours_fen), price(theirs_fen), clauses(causes))


def rate_findings(ours: ContractSettled, theirs: NoticeIssued) -> Iterator[Finding]:
    for purpose, level, rate in (
        ("general", ours.margin, theirs.margin_rate),
        ("hedge", ours.hedge_margin, theirs.hedge_margin_rate),
    ):
        if rate is not None and rate != level.rate:
            cause = recorded(
                "notice_missing", outside_rate=rate, purpose=purpose, ledger_rate=level.rate, rule=level.rule
            )
            yield Finding(
                "margin_rate", ours.contract, level.rate, rate, cause, ref=purpose, line=theirs.line
            )
