"""Delivery obligations, as an account carries them."""

from collections.abc import Mapping, Sequence

from steelclear.domain.account.events import Obligation
from steelclear.domain.money import divide_half_up
from steelclear.domain.words import Direction


def carried_obligations(
    before: Sequence[Obligation], discharged: Mapping[tuple[str, Direction], int]
) -> list[Obligation]:
    left = (_part(each, each.lots - discharged.get((each.contract, each.side), 0)) for each in before)
    return [obligation for obligation in left if obligation.lots > 0]


def obligation_margin(obligations: Sequence[Obligation], covered_lots: Mapping[str, int]) -> tuple[int, int]:
    """At the broker's rates and at the exchange's. Short lots covered by warrants carry none."""
    bare = [
        _part(each, max(each.lots - covered_lots.get(each.contract, 0), 0)) if each.side == "short" else each
        for each in obligations
    ]
    return sum([each.margin_fen for each in bare]), sum([each.exchange_margin_fen for each in bare])


def merged(obligations: Sequence[Obligation]) -> tuple[Obligation, ...]:
    """One for each contract and side: delivery does not ask what a lot was for."""
    by_side: dict[tuple[str, Direction], Obligation] = {}
    for new in obligations:
        old = by_side.get((new.contract, new.side), _part(new, 0))
        by_side[new.contract, new.side] = new._replace(
            lots=old.lots + new.lots,
            margin_fen=old.margin_fen + new.margin_fen,
            exchange_margin_fen=old.exchange_margin_fen + new.exchange_margin_fen,
        )
    return tuple(by_side.values())


def _part(whole: Obligation, lots: int) -> Obligation:
    return whole._replace(
        lots=lots,
        margin_fen=divide_half_up(whole.margin_fen * lots, whole.lots),
        exchange_margin_fen=divide_half_up(whole.exchange_margin_fen * lots, whole.lots),
    )
