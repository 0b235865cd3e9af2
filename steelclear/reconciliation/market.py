"""Published prices and margin rates against the ledger's."""

from collections.abc import Iterator

from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import NoticeIssued, PriceRecorded
from steelclear.domain.sentences import recorded
from steelclear.reconciliation.findings import Finding
from steelclear.reconciliation.positions import price_finding
from steelclear.statements.books import DayBooks

PAPER = "file"


def price_findings(books: DayBooks, theirs: PriceRecorded) -> list[Finding] | None:
    """None if the ledger has no such price."""
    code = theirs.contract
    ours = books.inputs.prices.get(code) or books.close.contracts.get(code)
    if ours is None or ours.settlement_fen is None:
        return None
    findings = []
    if ours.settlement_fen != theirs.settlement_fen:
        before = books.before.contracts.get(code)
        findings.append(price_finding(code, ours.settlement_fen, theirs.settlement_fen, before, PAPER))
    for kind, own, given in (
        ("volume", ours.volume, theirs.volume),
        ("open_interest", ours.open_interest, theirs.open_interest),
    ):
        if own is not None and given is not None and own != given:
            halved = own == 2 * given or given == 2 * own
            cause = recorded(
                "counted_twice" if halved else "wrong_figure", paper=PAPER, outside=given, ledger=own
            )
            findings.append(Finding(kind, code, own, given, cause))
    return [finding._replace(line=theirs.line) for finding in findings]


def rate_findings(ours: ContractSettled, theirs: NoticeIssued) -> Iterator[Finding]:
    for purpose, level, rate in (
        ("general", ours.margin, theirs.margin_rate),
        ("hedge", ours.hedge_margin, theirs.hedge_margin_rate),
    ):
        if rate is not None and rate != level.rate:
            cause = recorded(
                "notice_missing", outside_rate=rate, purpose=purpose, ledger_rate=level.rate, rule=level.rule
            )
            yield Finding("margin_rate", ours.contract, level.rate, rate, cause, True, purpose, theirs.line)
