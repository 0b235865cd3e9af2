"""A broker's terms: the margin and fees that it charges an account."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from steelclear.domain.contract.life import product_of
from steelclear.domain.contract.rates import ZERO, FeeRates, fee_rates
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import PartyInput
from steelclear.domain.sentences import recorded


class TermsSet(PartyInput):
    """What a broker charges. An empty account or product means all; the product may be one contract."""

    subject_field = "account"

    account: str = ""
    product: str = ""
    margin_rate: Decimal | None = None
    margin_add: Decimal | None = None
    fee_rate: Decimal | None = None
    fee_per_lot: Decimal | None = None
    close_today_fee_rate: Decimal | None = None
    close_today_fee_per_lot: Decimal | None = None

    @property
    def key(self) -> str:
        return self.product

    def describe(self) -> str:
        return _described(self.account, self.product, self.trading_day)


# Every contract's quote asks for it.
@lru_cache(maxsize=256)
def _described(account: str, product: str, day: date) -> str:
    if account and product:
        return recorded("terms", account=account, product=product, from_day=day)
    if account:
        return recorded("terms_of_account", account=account, from_day=day)
    if product:
        return recorded("terms_of_product", product=product, from_day=day)
    return recorded("terms_of_all", from_day=day)


def charged_rate(exchange_rate: Decimal, terms: TermsSet | None) -> Decimal:
    if terms is None:
        return exchange_rate
    return max(terms.margin_rate or ZERO, exchange_rate + (terms.margin_add or ZERO))


def charged_fees(exchange: FeeRates, terms: TermsSet | None) -> FeeRates:
    """Terms that give any fee replace all of the exchange's."""
    if terms is None:
        return exchange
    given = terms.fee_rate, terms.fee_per_lot, terms.close_today_fee_rate, terms.close_today_fee_per_lot
    if all(fee is None for fee in given):
        return exchange
    return fee_rates(
        rate=terms.fee_rate or ZERO,
        per_lot=terms.fee_per_lot or ZERO,
        today_rate=terms.close_today_fee_rate,
        today_per_lot=terms.close_today_fee_per_lot,
        rule=terms.describe(),
    )


def terms_for(reference: Reference, account: str, contract: str, day: date) -> TermsSet | None:
    """The most specific row in force. Naming the account counts for more than naming the product."""
    for owner in (account, ""):
        if rows := reference.about(TermsSet, owner):
            for scope in (contract, product_of(contract), ""):
                for terms in reversed(rows):
                    if terms.product == scope and terms.trading_day <= day:
                        return terms
    return None
