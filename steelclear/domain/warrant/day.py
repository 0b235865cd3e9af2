"""One trading day as a warrant's commands see it."""

from typing import NamedTuple

from steelclear.domain.account.market import Market
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.money import KG_PER_TONNE
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.state import WarrantState
from steelclear.errors import NotReady
from steelclear.messages import say
from steelclear.rulebooks.base import Rule
from steelclear.rulebooks.delivery import Delivery
from steelclear.rulebooks.model import Rulebook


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

    def cite(self, rule: Rule) -> str:
        return self.rulebook.cite(rule)

    def objection(self, cause: str, rule: Rule, may_be_early: bool = False) -> Objection:
        return Objection(say("{cause} ({rule})", cause=cause, rule=self.cite(rule)), may_be_early)


class WarrantDay:
    def __init__(self, market: Market, warrants: dict[str, WarrantState]) -> None:
        self.market, self.reference, self.day = market, market.reference, market.day
        self.calendar = market.reference.calendar
        self.warrants = warrants  # every one, as the day's steps so far have left it

    def warrants_that_are(self, *statuses: str) -> list[WarrantState]:
        found = (each for each in self.warrants.values() if each.status in statuses)
        return sorted(found, key=lambda each: each.warrant)

    def product(self, code: str) -> Product:
        """Of a product or a contract."""
        name = product_of(code)
        rulebook = self.reference.rules(name, self.day) if name in self.reference.products else None
        if rulebook is None or rulebook.delivery is None:
            raise Objection(say("the ledger has no delivery rules for {name}", name=name))
        return Product(rulebook, rulebook.delivery)

    def life(self, contract: str) -> Life:
        life = self.reference.life(contract, self.day)
        if life is None:
            raise Objection(say("there is no contract {contract}", contract=contract))
        return life

    def nearest_month(self, product: str, needed_for: str) -> tuple[str, int]:
        """The product's earliest contract that trades today, and its settlement price."""
        trading = filter(self.market.is_trading, self.market.contracts)
        code = min((each for each in trading if product_of(each) == product), default=None)
        price_fen = self.market.contracts[code].settlement_fen if code else None
        if code is None or price_fen is None:
            raise NotReady(
                say(
                    "{day} cannot settle: no settlement price for {code}, the nearest month, which "
                    "values {needed_for}",
                    day=self.day,
                    code=code or product,
                    needed_for=needed_for,
                )
            )
        return code, price_fen
