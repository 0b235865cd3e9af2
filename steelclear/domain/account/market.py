"""A day's contracts as accounts see them: prices, and the rates that each account pays."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import TypeVar

from steelclear.domain.account.terms import TermsSet, charged_fees, charged_rate, terms_for
from steelclear.domain.contract.day import ContractDay
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.life import Life
from steelclear.domain.contract.rates import FeeFormula, Level
from steelclear.domain.contract.reference import Reference
from steelclear.domain.contract.today import ContractToday
from steelclear.domain.events import PartyInput
from steelclear.domain.words import PURPOSES

P = TypeVar("P", bound=PartyInput)


class Quote:
    """One contract under one row of terms."""

    def __init__(self, today: ContractToday, terms: TermsSet | None) -> None:
        rules, settled = today.rules, today.settled
        self.today, self.terms = today, terms
        self.contract, self.rules, self.settled, self.expires = today.contract, rules, settled, today.expires
        self.lot_tonnes = rules.contract.lot_tonnes
        self.relief_group = rules.product if settled.relief else None
        self.band = settled.band
        # A day does not settle without the prices of what is held, so no position is marked at 0.
        self.settlement_fen = settled.settlement_fen or 0
        self.mark_fen = settled.delivery_price_fen or self.settlement_fen
        formula = partial(FeeFormula, lot_tonnes=self.lot_tonnes, rounding=rules.rounding)
        self.fee_rates = {purpose: charged_fees(settled.fees_for(purpose), terms) for purpose in PURPOSES}
        self.fees = {purpose: formula(rates) for purpose, rates in self.fee_rates.items()}
        self.exchange_fees = {purpose: formula(settled.fees_for(purpose)) for purpose in PURPOSES}
        self.margin = {purpose: self._margin(settled.margin_for(purpose)) for purpose in PURPOSES}
        # Below this many lots no holder comes near any limit.
        counted = settled.caps, settled.outlook.next_caps if today.next_limit_counts else None
        caps = [cap for each in counted if each for cap in each.by_holder if cap is not None]
        self.lowest_report = int(min(caps, default=0) * rules.large_trader.share)

    def value_fen(self, lots: int) -> int:
        return self.settlement_fen * self.lot_tonnes * lots

    def _margin(self, exchange: Level) -> Level:
        rate = charged_rate(exchange.rate, self.terms)
        return (
            Level(rate, "broker", self.terms.describe()) if self.terms and rate > exchange.rate else exchange
        )


class Quotes(dict[str, Quote]):
    """By contract, for one account or for all those with no terms of their own."""

    def __init__(self, board: "Board", account: str) -> None:
        self._board, self._account = board, account

    def __missing__(self, contract: str) -> Quote:
        quote = self[contract] = self._board.quote(contract, self._board.terms(self._account, contract))
        return quote


class Board:
    """What accounts, holders and members are cleared against, and all that they are shown.

    It gives out the general rules, each `ContractToday`, and a party's own reference data.
    """

    def __init__(self, reference: Reference, day: date, contracts: Mapping[str, ContractSettled]) -> None:
        self._reference, self._contracts = reference, contracts
        self.day, self.general_rules = day, reference.general_rules(day)
        self._trading = {code for code, settled in contracts.items() if settled.phase != "delivering"}
        self.near_delivery = {code for code, settled in contracts.items() if settled.phase != "general"}
        self._own_terms = {terms.account for terms in reference.every(TermsSet)}
        self._common = Quotes(self, "")
        self._today: dict[str, ContractToday] = {}
        self._quotes: dict[tuple[str, int], Quote] = {}

    def is_trading(self, contract: str) -> bool:
        return contract in self._trading

    def today(self, contract: str) -> ContractToday:
        if contract not in self._today:
            day = ContractDay(self._reference, self._life(contract), self.day)
            self._today[contract] = ContractToday.of(day, self._contracts[contract])
        return self._today[contract]

    def about(self, kind: type[P], party: str) -> list[P]:
        """Those dated by today, oldest first."""
        return [each for each in self._reference.about(kind, party) if each.trading_day <= self.day]

    def terms(self, account: str, contract: str) -> TermsSet | None:
        return terms_for(self._reference, account, contract, self.day)

    def quotes_for(self, account: str) -> Quotes:
        return Quotes(self, account) if account and account in self._own_terms else self._common

    def quote(self, contract: str, terms: TermsSet | None) -> Quote:
        key = contract, id(terms)
        if key not in self._quotes:
            self._quotes[key] = Quote(self.today(contract), terms)
        return self._quotes[key]

    def differs_from(self, earlier: "Board") -> bool:
        """In anything but a party's own data. A contract that is new was held by nobody."""
        return self.general_rules != earlier.general_rules or any(
            code not in self._contracts or self.today(code) != earlier.today(code)
            for code in earlier._contracts
        )

    def _life(self, contract: str) -> Life:
        life = self._reference.life(contract, self.day)
        if life is None:
            raise KeyError(contract)
        return life


class Market(Board):
    """With the calendar and the days to come, for delivery, the order book, plans and explanations."""

    def __init__(self, reference: Reference, day: date, contracts: Mapping[str, ContractSettled]) -> None:
        super().__init__(reference, day, contracts)
        self.reference, self.contracts = reference, contracts

    def life(self, contract: str) -> Life:
        return self._life(contract)
