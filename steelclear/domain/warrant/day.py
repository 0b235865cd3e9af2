"""One trading day as a warrant's commands see it."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

from steelclear.domain.account.market import Market
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import CalendarAmended
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.contract.reference import Reference
from steelclear.domain.money import KG_PER_TONNE
from steelclear.domain.warrant.inputs import Objection, WarrantKind
from steelclear.domain.warrant.state import EXPIRING, WarrantState
from steelclear.domain.warrant.states import States, Tally
from steelclear.errors import NotReady
from steelclear.messages import say
from steelclear.rulebooks.base import Rule
from steelclear.rulebooks.delivery import Delivery, Period
from steelclear.rulebooks.model import Rulebook

# A warrant in one of these has business every day.
UNDER_WAY = ("lodged", "submitted", "allocated", "applied", "confirmed")


def _business(state: WarrantState) -> Iterator[tuple[str, str, int]]:
    if state.status in UNDER_WAY:
        yield state.status, state.warrant, 1


def _expiry(state: WarrantState) -> Iterator[tuple[date, str, int]]:
    if state.status in EXPIRING:
        yield state.last_valid_day, state.warrant, 1


_BY_STATUS, _BY_LAST_VALID_DAY = Tally(_business), Tally(_expiry)


class Product(NamedTuple):
    """The rulebook of a product that has warrants."""

    rulebook: Rulebook
    rules: Delivery

    @property
    def unit_kg(self) -> int:
        return self.rules.unit.tonnes * KG_PER_TONNE

    @property
    def unit_lots(self) -> int:
        return max(self.rules.unit.tonnes // self.rulebook.contract.lot_tonnes, 1)

    def validity(self, kind: WarrantKind) -> Period:
        return self.rules.factory_validity if kind == "factory" else self.rules.warehouse_validity

    def within_tolerance(self, weight_kg: int) -> bool:
        return abs(weight_kg - self.unit_kg) <= self.unit_kg * self.rules.weight.tolerance

    def cite(self, rule: Rule) -> str:
        return self.rulebook.cite(rule)

    def objection(self, cause: str, rule: Rule, may_be_early: bool = False) -> Objection:
        return Objection(say("{cause} ({rule})", cause=cause, rule=self.cite(rule)), may_be_early)


class WarrantDay:
    def __init__(
        self,
        market: Market,
        contracts_before: Mapping[str, ContractSettled],
        warrants: States[WarrantState],
    ) -> None:
        self.market, self.reference, self.day = market, market.reference, market.day
        self.calendar = market.reference.calendar
        self.warrants = warrants  # every one, as the day's steps so far have left it
        self._contracts_before = contracts_before
        # Of the row in hand.
        self.is_fact = False
        self.objections: list[Objection] = []

    def object_to(self, objection: Objection) -> None:
        """An import refuses the row. One that is in the books already is carried out all the same."""
        self.objections.append(objection)

    def refuse_unless_fact(self, objection: Objection) -> None:
        """For a check that an earlier edition lacked, and so cannot undo a row that it accepted."""
        if not self.is_fact:
            raise objection
        self.object_to(objection)

    def warrants_that_are(self, *statuses: str) -> list[WarrantState]:
        """Of those under way."""
        by_status = self.warrants.sums(_BY_STATUS)
        return [self.warrants[name] for name in sorted(name for each in statuses for name in by_status[each])]

    def warrants_run_out(self) -> list[str]:
        by_day = self.warrants.sums(_BY_LAST_VALID_DAY)
        return sorted(name for day, names in by_day.items() if day < self.day for name in names)

    def product(self, code: str, issued: date | None = None) -> Product:
        """Of a product or a contract. The version under which a warrant was `issued` sets its life."""
        name = product_of(code)
        for day in (issued or self.day, self.day) if name in self.reference.products else ():
            if (rulebook := self.reference.rules(name, day)).delivery:
                return Product(rulebook, rulebook.delivery)
        cause = say(
            "the ledger has no delivery rules for {name}: give the warrant terms of {name} in a "
            "rulebook file",
            name=name,
        )
        raise Objection(cause)

    def life(self, contract: str) -> Life:
        life = self.reference.life(contract, self.day)
        if life is None:
            raise Objection(say("there is no contract {contract}", contract=contract))
        return life

    def life_so_far(self, contract: str) -> Life:
        """Its dates without the closures still to come, since a closure does not say when it became known."""
        return self._without_later_closures.life(contract, self.day) or self.life(contract)

    @cached_property
    def _without_later_closures(self) -> Reference:
        return Reference(
            each
            for each in self.reference.inputs
            if not (type(each) is CalendarAmended and each.market == "closed" and each.trading_day > self.day)
        )

    def nearest_month(self, product: str, needed_for: str, on: date | None = None) -> tuple[str, int]:
        """The product's earliest contract that trades, and its settlement price, today or the day before."""
        on = on or self.day
        contracts = self.market.contracts if on == self.day else self._contracts_before
        trading = (code for code, each in contracts.items() if each.phase != "delivering")
        code = min((each for each in trading if product_of(each) == product), default=None)
        price_fen = contracts[code].settlement_fen if code else None
        if code is not None and price_fen is not None:
            return code, price_fen
        values = {"day": self.day, "code": code or product, "needed_for": needed_for}
        if on == self.day:
            raise NotReady(
                say(
                    "{day} cannot settle: no settlement price for {code}, the nearest month, which "
                    "values {needed_for}",
                    **values,
                )
            )
        raise NotReady(
            say(
                "{day} cannot settle: no settlement price of {on} for {code}, the nearest month, which "
                "values {needed_for}",
                on=on,
                **values,
            )
        )
