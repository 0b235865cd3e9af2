"""Exact amounts. Money and prices are whole fen, weights whole kilograms, rates Decimal."""

from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from steelclear.messages import say

K = TypeVar("K")

FEN_PER_YUAN = 100
KG_PER_TONNE = 1000


def divide_half_up(numerator: int, denominator: int) -> int:
    """The one rounding to the fen: halves go away from zero."""
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def apply_rate(amount_fen: int, rate: Decimal) -> int:
    numerator, denominator = rate.as_integer_ratio()
    return divide_half_up(amount_fen * numerator, denominator)


def round_down(amount: int, rate: Decimal, step: int = 1) -> int:
    """Amount times rate, down to a whole step: price limits to the tick, position limits to the lot."""
    numerator, denominator = rate.as_integer_ratio()
    return amount * numerator // (denominator * step) * step


def pro_rata(count: int, weights: Mapping[K, int], in_a_tie: Iterable[K]) -> Counter[K]:
    """Whole shares, and what is left over by largest remainder. `in_a_tie` ranks all who have a weight."""
    total = sum(weights.values()) or 1
    shares = Counter({each: count * weight // total for each, weight in weights.items()})
    by_remainder = sorted(in_a_tie, key=lambda each: -(count * weights[each] % total))
    shares.update(by_remainder[: count - shares.total()])
    return shares


def value_of_weight(price_fen: int, weight_kg: int) -> int:
    return divide_half_up(price_fen * weight_kg, KG_PER_TONNE)


def to_fen(amount: Decimal) -> int:
    numerator, denominator = amount.as_integer_ratio()
    fen, remainder = divmod(numerator * FEN_PER_YUAN, denominator)
    if remainder:
        raise ValueError(say("{amount} is finer than a fen", amount=amount))
    return fen


def yuan(amount_fen: int) -> Decimal:
    return Decimal(f"{amount_fen}E-2")


def price(price_fen: int) -> Decimal:
    """A price as it is quoted: 3930, not 3930.00."""
    whole, fen = divmod(price_fen, FEN_PER_YUAN)
    return yuan(price_fen) if fen else Decimal(whole)


def tonnes(weight_kg: int) -> Decimal:
    return Decimal(f"{weight_kg}E-3")


def ratio(part: int, whole: int) -> Decimal:
    """A share for display, to four places."""
    return Decimal(f"{divide_half_up(part * 10_000, whole)}E-4")


def percent(rate: Decimal) -> str:
    return f"{(rate * 100).normalize():f}%"
