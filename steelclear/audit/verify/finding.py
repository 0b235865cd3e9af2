"""What a failed check says."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple, Protocol, TypeVar

from steelclear.messages import say, term

FINDINGS_KEPT = 1000  # of each check, so that no check can crowd out another


class Finding(NamedTuple):
    check: Literal[
        "seal", "noted_seal", "projection", "recomputation", "trial_balance", "signature", "attestation"
    ]
    batch: int | None  # the batch at fault, where one can be named
    detail: str


class _OfACheck(Protocol):
    @property
    def check(self) -> str: ...

    @property
    def batch(self) -> int | None: ...


F = TypeVar("F", bound=_OfACheck)


def capped(findings: Iterable[F]) -> tuple[list[F], list[str]]:
    """Of each check, those of the earliest batches; and notes of how many more there were."""
    kept, counts = defaultdict[str, list[F]](list), Counter[str]()
    for finding in findings:
        counts[finding.check] += 1
        kept[finding.check].append(finding)
        if len(kept[finding.check]) == 2 * FINDINGS_KEPT:
            kept[finding.check] = _earliest(kept[finding.check])
    return [finding for some in kept.values() for finding in _earliest(some)], [
        say(
            "{count:,} more findings of the {check} check are not listed.",
            count=more,
            check=term(check, "check"),
        )
        for check, count in counts.items()
        if (more := count - FINDINGS_KEPT) > 0
    ]


def _earliest(findings: list[F]) -> list[F]:
    return sorted(findings, key=lambda each: (each.batch is None, each.batch or 0))[:FINDINGS_KEPT]
