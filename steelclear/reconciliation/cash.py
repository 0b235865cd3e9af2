"""An account's cash movements of a day against an outside list of them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.sentences import clauses, recorded
from steelclear.reconciliation.findings import FILE, Finding, in_money


def total_findings(ours: Sequence[int], theirs: Sequence[int], paper: str) -> Iterator[Finding]:
    """Movements with no ref may be netted on one side, so only a difference in their total is a break."""
    if sum(ours) != sum(theirs):
        lacking = (("ledger", Counter(theirs) - Counter(ours)), (paper, Counter(ours) - Counter(theirs)))
        causes = [
            recorded("cash_missing", paper=side, amounts_fen=list(amounts.elements()))
            for side, amounts in lacking
            if amounts
        ]
        yield in_money("cash", None, sum(ours), sum(theirs), clauses(causes))


def is_netted(ours: Sequence[int], theirs: Sequence[int]) -> bool:
    return sum(ours) == sum(theirs) and Counter(ours) != Counter(theirs)


class CashPairing:
    def __init__(self, ledger: Sequence[CashMoved], outside: Sequence[CashMoved], refs: bool) -> None:
        """`refs` says whether the outside list gives any. If not, the ledger's cannot be looked for."""
        ours = {each.ref: each.amount_fen for each in ledger if refs and each.ref}
        theirs = {each.ref: each.amount_fen for each in outside if each.ref}
        our_rest = [each.amount_fen for each in ledger if each.ref not in ours]
        their_rest = [each.amount_fen for each in outside if not each.ref]
        only_ours = _unmatched({ref: fen for ref, fen in ours.items() if ref not in theirs}, their_rest)
        only_theirs = _unmatched({ref: fen for ref, fen in theirs.items() if ref not in ours}, our_rest)
        for only, own, other in ((only_ours, our_rest, their_rest), (only_theirs, their_rest, our_rest)):
            # One figure with no ref may be the net of these. It cannot vouch for two that cancel out.
            amounts = set(only.values())
            parts = {ref: fen for ref, fen in only.items() if -fen not in amounts}
            if other and sum(parts.values()) + sum(own) == sum(other):
                own += [only.pop(ref) for ref in parts]
        lines = {each.ref: each.line for each in outside}
        differing = {ref for ref in ours.keys() & theirs.keys() if ours[ref] != theirs[ref]}
        self.findings = [
            _movement(ref, ours.get(ref, 0), theirs.get(ref, 0))._replace(line=lines.get(ref, 0))
            for ref in {**theirs, **ours}
            if ref in only_ours or ref in only_theirs or ref in differing
        ]
        self.findings += total_findings(our_rest, their_rest, FILE)
        self.netted = is_netted(our_rest, their_rest)


def _unmatched(by_ref: dict[str, int], unnamed: list[int]) -> dict[str, int]:
    """As on import, one with a ref is taken for an equal one without, which then leaves `unnamed`."""
    spare, left = Counter(unnamed), {}
    for ref, fen in by_ref.items():
        if spare[fen]:
            spare[fen] -= 1
        else:
            left[ref] = fen
    unnamed[:] = spare.elements()
    return left


def _movement(ref: str, ours_fen: int, theirs_fen: int) -> Finding:
    if ours_fen and theirs_fen:
        cause = recorded("wrong_amount", ref=ref, outside_fen=theirs_fen, ledger_fen=ours_fen)
    else:
        paper = FILE if ours_fen else "ledger"
        cause = recorded("movement_missing", paper=paper, ref=ref, amount_fen=ours_fen or theirs_fen)
    return in_money("cash", None, ours_fen, theirs_fen, cause)._replace(ref=ref)
