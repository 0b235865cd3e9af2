"""The rates that statements imply, as rows of a terms table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from steelclear.domain.account.market import Quote, Quotes
from steelclear.domain.account.terms import TermsSet, charged_fees, charged_rate
from steelclear.domain.contract.life import product_of
from steelclear.domain.money import price
from steelclear.messages import say
from steelclear.reconciliation.fee_rates import Pool, StatedFee, Tariff, implied_tariffs
from steelclear.reconciliation.margin import Line
from steelclear.table import Table

_MARGIN = ("margin_rate", "margin_add")
_FEES = ("fee_rate", "fee_per_lot", "close_today_fee_rate", "close_today_fee_per_lot")
_RATES = (*_MARGIN, *_FEES)


class Charged(NamedTuple):
    """What a broker was seen to charge an account for one contract on one day."""

    quote: Quote
    margins: list[tuple[Decimal, Decimal]]  # the exchange's rate, and the broker's
    fees: Sequence[StatedFee]

    @property
    def day(self) -> date:
        return self.quote.settled.trading_day

    def margin_fits(self, terms: TermsSet | None) -> bool:
        return all(charged_rate(exchange, terms) == rate for exchange, rate in self.margins)

    def tariff(self, terms: TermsSet | None, pool: Pool) -> Tariff:
        return Tariff.of(charged_fees(self.quote.settled.fees_for(pool.purpose), terms), pool.close_today)

    def fees_fit(self, terms: TermsSet | None) -> bool:
        tariffs = {pool: self.tariff(terms, pool) for pool in {fee.pool for fee in self.fees}}
        return all(fee.fits(tariffs[fee.pool]) for fee in self.fees)


class ImpliedTerms:
    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], list[Charged]] = defaultdict(list)

    def observe(
        self, account: str, quotes: Quotes, rates: Mapping[Line, Decimal], fees: Mapping[str, list[StatedFee]]
    ) -> None:
        for contract in sorted({*fees, *(line.contract for line in rates)}):
            quote = quotes[contract]
            own = [
                (quote.settled.margin_for(line.purpose).rate, rate)
                for line, rate in rates.items()
                if line.contract == contract
            ]
            self._seen[account, product_of(contract)].append(Charged(quote, own, fees.get(contract, ())))

    def table(self) -> Table:
        rows, notes = list[TermsSet](), list[str]()
        for (account, product), seen in sorted(self._seen.items()):
            schedule = _Schedule(account, product, seen)
            rows += schedule.rows.values()
            notes += [
                say(
                    "no terms give what {account} was charged for {contract} on {day}",
                    account=account,
                    contract=contract,
                    day=day,
                )
                for contract, day in schedule.unexplained
            ]
        cells = attrgetter("trading_day", "account", "product", *_RATES)
        table = Table(("from_day", "account", "product", *_RATES), map(cells, rows))
        table.notes = notes
        return table


class _Schedule:
    """One account's rows for one product: a new one whenever those in force no longer give the figures."""

    def __init__(self, account: str, product: str, seen: Sequence[Charged]) -> None:
        self._account, self._latest = account, dict[str, TermsSet]()
        self.rows: dict[tuple[date, str], TermsSet] = {}
        self.unexplained: list[tuple[str, date]] = []
        for day, group in groupby(seen, key=lambda each: each.day):
            today = list(group)
            if not all(map(self._fits, today)):
                self._amend(product, today, [each for each in seen if each.day >= day])
            for each in today:
                if not self._fits(each):
                    self._amend(each.quote.contract, [each], [each])
                if not self._fits(each):
                    self.unexplained.append((each.quote.contract, day))

    def _in_force(self, seen: Charged, scope: str) -> TermsSet | None:
        """For a contract, or for its product as a whole."""
        rows = (self._latest.get(scope), self._latest.get(product_of(scope)), seen.quote.terms)
        return max(
            filter(None, rows), key=lambda t: (bool(t.account), len(t.product), t.trading_day), default=None
        )

    def _fits(self, seen: Charged) -> bool:
        terms = self._in_force(seen, seen.quote.contract)
        return seen.margin_fits(terms) and seen.fees_fit(terms)

    def _amend(self, scope: str, today: list[Charged], onward: list[Charged]) -> None:
        """One row gives all of an account's rates, so the new one repeats what has not changed."""
        day, old = today[0].day, self._in_force(today[0], scope)
        kept = {name: getattr(old, name) for name in _RATES} if old else {}
        was = TermsSet(trading_day=day, account=self._account, product=scope, **kept)
        new = _with_margin(was, today)
        if not all(each.fees_fit(new) for each in today):
            new = _with_fees(new, onward) or _with_fees(new, today) or new
        if new != was:
            self.rows[day, scope] = self._latest[scope] = new


def _with_margin(terms: TermsSet, seen: Sequence[Charged]) -> TermsSet:
    """The row that fits most contracts: unchanged, or with one rate, or with one addition."""
    margins = sorted(
        {(exchange, rate) for each in seen for exchange, rate in each.margins if rate >= exchange}
    )
    changes: list[tuple[Decimal | None, Decimal | None]] = [(rate.normalize(), None) for _, rate in margins]
    changes += [(None, (rate - exchange).normalize()) for exchange, rate in margins]
    rows = [terms, *(terms.model_copy(update=dict(zip(_MARGIN, each, strict=True))) for each in changes)]
    return max(rows, key=lambda row: sum(each.margin_fits(row) for each in seen))


def _with_fees(terms: TermsSet, seen: Sequence[Charged]) -> TermsSet | None:
    fees = [fee for each in seen for fee in each.fees]
    ordinary_fees = [fee for fee in fees if not fee.pool.close_today]
    todays_fees = [fee for fee in fees if fee.pool.close_today]
    our_ordinary, our_today = (seen[0].tariff(terms, Pool(close_today)) for close_today in (False, True))
    may_be_one = ordinary_fees and (todays_fees or our_ordinary == our_today)
    together = implied_tariffs(fees, our_ordinary) if may_be_one else []
    # A pool in which nothing was traded keeps its fees.
    fit_ordinary = together or implied_tariffs(ordinary_fees, our_ordinary)
    fit_today = together or implied_tariffs(todays_fees, our_today)
    if not (fit_ordinary and fit_today):
        return None
    ordinary, today = fit_ordinary[0], fit_today[0]
    figures: list[Decimal | None] = [ordinary.rate, price(ordinary.per_lot_fen) or None]
    figures += [None, None] if today == ordinary else [today.rate, price(today.per_lot_fen)]
    return terms.model_copy(update=dict(zip(_FEES, figures, strict=True)))
