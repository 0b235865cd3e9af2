"""The fee rate that some fills' stated fees imply."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.market import Quote
from steelclear.domain.contract.rates import FEE_SCALE, FeeRates
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Purpose

# What brokers commonly add to each lot, on top of a rate.
_SURCHARGES_FEN = (1, 10, 50, 100)


class Tariff(NamedTuple):
    scaled_rate: int  # on turnover, times FEE_SCALE
    per_lot_fen: int

    @classmethod
    def of(cls, rates: FeeRates, close_today: bool) -> "Tariff":
        rate, per_lot = rates.charged_on(close_today)
        return cls(int(rate * FEE_SCALE), int(per_lot * 100))

    @property
    def rate(self) -> Decimal:
        return (Decimal(self.scaled_rate) / FEE_SCALE).normalize()

    def describe(self) -> str:
        if self.scaled_rate and self.per_lot_fen:
            return recorded("fee_on_both", share=self.rate, price_fen=self.per_lot_fen)
        if self.scaled_rate:
            return recorded("fee_on_turnover", share=self.rate)
        return recorded("fee_per_lot", price_fen=self.per_lot_fen) if self.per_lot_fen else recorded("no_fee")


class Pool(NamedTuple):
    """The fills of a contract that pay one tariff."""

    close_today: bool
    purpose: Purpose = "general"

    @classmethod
    def of(cls, fill: Fill, quote: Quote) -> "Pool":
        apart = fill.purpose == "hedge" and quote.settled.hedge_fees
        return cls(fill.offset == "close_today", "hedge" if apart else "general")

    def tariff(self, quote: Quote) -> Tariff:
        return Tariff.of(quote.fee_rates[self.purpose], self.close_today)


class StatedFee(NamedTuple):
    """A fill's fee before rounding lay between `least` and `most`, in fen times FEE_SCALE."""

    pool: Pool
    turnover_fen: int
    lots: int
    least: int
    most: int

    @classmethod
    def of(cls, fill: Fill, fee_fen: int, quote: Quote, merged: bool) -> "StatedFee":
        # A merged row may have been rounded once for each lot.
        span = FEE_SCALE * (fill.lots if merged else 1)
        least = fee_fen * FEE_SCALE - (span // 2 if quote.rules.rounding.fee == "half_up" else 0)
        turnover_fen = fill.price_fen * fill.lots * quote.lot_tonnes
        return cls(Pool.of(fill, quote), turnover_fen, fill.lots, least, least + span - 1)

    def fits(self, tariff: Tariff) -> bool:
        exact = self.turnover_fen * tariff.scaled_rate + self.lots * tariff.per_lot_fen * FEE_SCALE
        return self.least <= exact <= self.most


def implied_tariffs(fees: Collection[StatedFee], ours: Tariff) -> list[Tariff]:
    """Those that give every fee to the fen, the likeliest first: round figures, in the ledger's form."""
    if all(fee.fits(ours) for fee in fees):
        return [ours]

    def oddness(tariff: Tariff) -> int:
        changed = [figure for figure, own in zip(tariff, ours, strict=True) if figure != own]
        digits = sum(len(str(figure).rstrip("0")) for figure in changed)
        same_form = list(map(bool, tariff)) == list(map(bool, ours))
        return 2 * (digits + all(tariff)) - 3 * same_form

    return sorted(dict.fromkeys(_candidates(set(fees), ours)), key=oddness)


def _candidates(fees: Collection[StatedFee], ours: Tariff) -> Iterator[Tariff]:
    for per_lot in (0, ours.per_lot_fen, *_SURCHARGES_FEN):
        rate = _roundest((fee, fee.lots * per_lot * FEE_SCALE, fee.turnover_fen) for fee in fees)
        if rate is not None:
            yield Tariff(rate, per_lot)
    for rate in (0, ours.scaled_rate):
        fen = _roundest((fee, fee.turnover_fen * rate, fee.lots * FEE_SCALE) for fee in fees)
        if fen is not None:
            yield Tariff(rate, fen)


def _roundest(terms: Iterable[tuple[StatedFee, int, int]]) -> int | None:
    """The x with the fewest digits for which every `known + x * factor` is within its fee's bounds."""
    bounds = [
        (-((known - fee.least) // factor), (fee.most - known) // factor) for fee, known, factor in terms
    ]
    low, high = max(0, *(low for low, _ in bounds)), min(high for _, high in bounds)
    if low > high:
        return None
    step = 10 ** len(str(high))
    while high // step * step < low:
        step //= 10
    fitting = range(-(-low // step) * step, high + 1, step)
    return min(fitting, key=lambda x: (x % (5 * step) != 0, abs(2 * x - low - high)))
