"""A day's contracts as accounts see them: prices, and the rates that each account pays."""

from collections.abc import Mapping
from datetime import date

from steelclear.domain.account.terms import TermsSet, charged_fees, charged_rate, terms_for
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.life import Life
from steelclear.domain.contract.rates import FeeFormula, Level
from steelclear.domain.contract.reference import Reference
from steelclear.domain.words import PURPOSES


class Quote:
    """One contract under one row of terms."""

    def __init__(self, life: Life, settled: ContractSettled, terms: TermsSet | None) -> None:
        rules, day = life.rules, settled.trading_day
        self.life, self.settled, self.terms = life, settled, terms
        self.lot_tonnes = rules.contract.lot_tonnes
        self.relief_group = rules.product if settled.relief else None
        self.expires = day == life.last_trading_day
        self.band = settled.band
        # A day does not settle without the prices of what is held, so no position is marked at 0.
        self.settlement_fen = settled.settlement_fen or 0
        self.mark_fen = settled.delivery_price_fen or self.settlement_fen
        self.fee_rates = charged_fees(settled.fees, terms)
        self.fees = FeeFormula(self.fee_rates, self.lot_tonnes, rules.rounding)
        self.exchange_fees = FeeFormula(settled.fees, self.lot_tonnes, rules.rounding)
        self.margin = {purpose: self._margin(settled.margin_for(purpose)) for purpose in PURPOSES}
        # Below this many lots no holder comes near any limit.
        caps = [cap for cap in (settled.caps.by_holder if settled.caps else ()) if cap is not None]
        self.lowest_report = int(min(caps, default=0) * rules.large_trader.share)
        self.multiple_due = settled.multiple_due

    def value_fen(self, lots: int) -> int:
        return self.settlement_fen * self.lot_tonnes * lots

    def _margin(self, exchange: Level) -> Level:
        rate = charged_rate(exchange.rate, self.terms)
        return (
            Level(rate, "broker", self.terms.describe()) if self.terms and rate > exchange.rate else exchange
        )


class Quotes(dict[str, Quote]):
    """By contract, for one account or for all those with no terms of their own."""

    def __init__(self, market: "Market", account: str) -> None:
        self._market, self._account = market, account

    def __missing__(self, contract: str) -> Quote:
        market = self._market
        quote = self[contract] = market.quote(
            contract, terms_for(market.reference, self._account, contract, market.day)
        )
        return quote


class Market:
    def __init__(self, reference: Reference, day: date, contracts: Mapping[str, ContractSettled]) -> None:
        self.reference, self.day, self.contracts = reference, day, contracts
        self._trading = {code for code, settled in contracts.items() if settled.phase != "delivering"}
        self.near_delivery = {code for code, settled in contracts.items() if settled.phase != "general"}
        self._own_terms = {terms.account for terms in reference.every(TermsSet)}
        self._common = Quotes(self, "")
        self._quotes: dict[tuple[str, int], Quote] = {}

    def is_trading(self, contract: str) -> bool:
        return contract in self._trading

    def quotes_for(self, account: str) -> Quotes:
        return Quotes(self, account) if account and account in self._own_terms else self._common

    def quote(self, contract: str, terms: TermsSet | None) -> Quote:
        key = contract, id(terms)
        if key not in self._quotes:
            life = self.reference.life(contract, self.day)
            if life is None:
                raise KeyError(contract)
            self._quotes[key] = Quote(life, self.contracts[contract], terms)
        return self._quotes[key]
