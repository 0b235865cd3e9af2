"""The warrants, deliveries and charges while a day's business is done, and the steps taken so far."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled, Movement
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.events import Breach, Event
from steelclear.domain.money import KG_PER_TONNE
from steelclear.domain.warrant.events import ChargeEvent, DeliveryEvent, Step, WarrantEvent
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.state import ChargeState, DeliveryState, WarrantState
from steelclear.errors import NotReady
from steelclear.rulebooks.base import Rule
from steelclear.rulebooks.delivery import Delivery
from steelclear.rulebooks.model import Rulebook

# For each aggregate and subject, its results on the latest day that it had any, in order.
DepotState = Mapping[tuple[str, str], Sequence[Event]]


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
        return Objection(f"{cause} ({self.cite(rule)})", may_be_early)


class Holdings:
    """Each subject as its last step left it."""

    def __init__(self, state: DepotState) -> None:
        self.warrants: dict[str, WarrantState] = {}
        self.deliveries: dict[str, DeliveryState] = {}
        self.charges: dict[str, ChargeState] = {}
        for events in state.values():
            self._apply(event for event in events if isinstance(event, Step) and event.last)

    def _apply(self, events: Iterable[Step]) -> None:
        for event in events:
            if isinstance(event, WarrantEvent):
                self.warrants[event.subject] = event.state
            elif isinstance(event, DeliveryEvent):
                self.deliveries[event.subject] = event.state
            elif isinstance(event, ChargeEvent):
                self.charges[event.subject] = event.state

    def warrants_that_are(self, *statuses: str) -> list[WarrantState]:
        found = (each for each in self.warrants.values() if each.status in statuses)
        return sorted(found, key=lambda each: each.warrant)


class Business(Holdings):
    def __init__(
        self,
        market: Market,
        state: DepotState,
        register: Mapping[str, AccountOpened],
        before: Mapping[str, DaySettled],
    ) -> None:
        super().__init__(state)
        self.market, self.reference, self.day = market, market.reference, market.day
        self.calendar = market.reference.calendar
        self.register, self.before = register, before
        self.inputs: Mapping[str, AccountDay] = {}
        self.effects: defaultdict[str, DeliveryEffects] = defaultdict(DeliveryEffects)
        self.steps: defaultdict[tuple[str, str], list[Step]] = defaultdict(list)

    def record(self, event: Step) -> None:
        self._apply([event])
        self.steps[event.aggregate, event.subject].append(event)

    def post(self, account: str, entry: str, book: str, amount_fen: int, ref: str) -> None:
        self.effects[account].movements.append(Movement(entry, book, amount_fen, ref))

    def flag(self, account: str, kind: str, contract: str | None, detail: str, rule: str) -> None:
        self.effects[account].breaches.append(Breach(kind, account, contract, detail, rule))

    def product(self, code: str) -> Product:
        """Of a product or a contract."""
        name = product_of(code)
        rulebook = self.reference.rules(name, self.day) if name in self.reference.products else None
        if rulebook is None or rulebook.delivery is None:
            raise Objection(f"the ledger has no delivery rules for {name}")
        return Product(rulebook, rulebook.delivery)

    def life(self, contract: str) -> Life:
        life = self.reference.life(contract, self.day)
        if life is None:
            raise Objection(f"there is no contract {contract}")
        return life

    def nearest_month(self, product: str, needed_for: str) -> tuple[str, int]:
        """The product's earliest contract that trades today, and its settlement price."""
        trading = filter(self.market.is_trading, self.market.contracts)
        code = min((each for each in trading if product_of(each) == product), default=None)
        price_fen = self.market.contracts[code].settlement_fen if code else None
        if code is None or price_fen is None:
            raise NotReady(
                f"{self.day} cannot settle: no settlement price for {code or product}, "
                f"the nearest month, which values {needed_for}"
            )
        return code, price_fen
