"""What a failed check of a ledger or of a pack says."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from steelclear.messages import say, term

FINDINGS_KEPT = 1000  # of each check, so that no check can crowd out another


LedgerCheck = Literal["projection", "recomputation", "trial_balance"]
PackCheck = Literal["file", "proof", "gap"]


class Finding(NamedTuple):
    check: Literal["seal", "noted_seal", "signature", "attestation"] | LedgerCheck | PackCheck
    batch: int | None  # the batch at fault, where one can be named
    detail: str


def capped(findings: Iterable[Finding]) -> tuple[list[Finding], list[str]]:
    """Of each check, those of the earliest batches; and notes of how many more there were."""
    kept, counts = defaultdict[str, list[Finding]](list), Counter[str]()
    for finding in findings:
        counts[finding.check] += 1
        kept[finding.check].append(finding)
        if len(kept[finding.check]) == 2 * FINDINGS_KEPT:
            kept[finding.check] = _earliest(kept[finding.check])
    notes: list[str] = [
        say(
            "{count:,} more findings of the {check} check are not listed.",
            count=count - FINDINGS_KEPT,
            check=term(check, "check"),
        )
        for check, count in counts.items()
        if count > FINDINGS_KEPT
    ]
    return [finding for some in kept.values() for finding in _earliest(some)], notes


def _earliest(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: (each.batch is None, each.batch or 0))[:FINDINGS_KEPT]
