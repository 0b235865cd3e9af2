"""Margin across positions: larger-side relief, collateral, and the life of a call."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from steelclear.domain.account.events import MarginCall, Obligation
from steelclear.domain.money import apply_rate
from steelclear.domain.words import Direction
from steelclear.rulebooks.model import Rulebook

# The product if the contract is in the larger-side scheme (else None), the side, and the margin.
Exposure = tuple[str | None, Direction, int]


def charged(exposures: Sequence[Exposure]) -> list[int]:
    """Each position's margin when only a product's larger side pays, the long side in a tie."""
    long_excess: dict[str, int] = {}
    for product, side, margin_fen in exposures:
        if product:
            long_excess[product] = long_excess.get(product, 0) + (
                margin_fen if side == "long" else -margin_fen
            )
    return [
        margin_fen if not product or (long_excess[product] >= 0) == (side == "long") else 0
        for product, side, margin_fen in exposures
    ]


def usable_collateral(rules: Rulebook, lodged_fen: int, cash_fen: int, margin_fen: int) -> int:
    """`lodged_fen` is the warrants' value after the haircut."""
    usable = min(lodged_fen, apply_rate(max(cash_fen, 0), rules.collateral.cash_multiple))
    return min(usable, margin_fen) if rules.collateral_use.margin_only else usable


def margin_calls(
    earlier: Sequence[MarginCall], day: date, paid_fen: int, shortfall_fen: int
) -> tuple[MarginCall, ...]:
    """A call is met by paying it or by the shortfall ending. At the next close it is otherwise overdue."""
    new = (MarginCall(day, shortfall_fen, "issued"),) if shortfall_fen else ()
    for call in earlier:
        if call.status != "met":
            if shortfall_fen and paid_fen < call.amount_fen:
                return (MarginCall(call.issued, shortfall_fen, "overdue"),)
            return call._replace(status="met"), *new
    return new


class Margin(NamedTuple):
    obligations: tuple[Obligation, ...]
    margin_fen: int
    exchange_margin_fen: int
    other_margin_fen: int
    collateral_fen: int
    available_fen: int
