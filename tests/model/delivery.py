"""Warrants, and the delivery of the lots that are left when a contract expires."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from tests.model import rules
from tests.model.clearing import SIGN, Client
from tests.model.facts import Impossible, Instruction, Unspecified
from tests.model.rules import ZERO, fen

# Within a day, what frees a warrant runs first, then what moves it, then what binds it.
ACTIONS = ("issue", "release", "withdraw", "transfer", "allocate", "pledge", "submit")
# A warrant that was delivered to someone outside the ledger can be bought back into it.
NEEDS = {"release": ["pledged"], "withdraw": ["submitted"], "transfer": ["active", "delivered"]}
LEAVES = {"pledge": "pledged", "submit": "submitted", "allocate": "allocated"}


@dataclass
class Warrant:
    goods: Instruction
    valid_until: date
    account: str | None
    status: str = "active"
    contract: str | None = None

    @property
    def owner(self):
        """An allocated warrant is not the buyer's until title passes, on the last delivery day."""
        return None if self.status == "allocated" else self.account


@dataclass
class Obligation:
    client: Client
    contract: str
    side: str
    lots: int
    margins: list  # at the last close: at the broker's rates, and at the exchange's
    oldest: date
    closed: int = 0
    delivered: int = 0
    weight: Decimal = ZERO
    amount: Decimal = ZERO

    @property
    def open(self):
        return self.lots - self.closed - self.delivered

    @property
    def undeliverable(self):
        return (
            self.lots if self.client.account.type == "person" else self.lots % rules.spec(self.contract).unit
        )

    def status(self, day):
        if day < rules.delivery_day(self.contract):
            return "due"
        if self.open:
            return "open"
        return "closed" if not self.delivered else "part_delivered" if self.closed else "delivered"


class Deliveries:
    def __init__(self):
        self.warrants, self.obligations = {}, []

    def instruct(self, rows, day, clients):
        for warrant in self.warrants.values():
            if warrant.valid_until < day and warrant.status in ("active", "pledged"):
                warrant.status = "expired"
        for row in sorted(rows, key=lambda row: (ACTIONS.index(row.action), row.warrant)):
            if row.action in ("issue", "allocate"):
                self.warrants[row.warrant] = Warrant(row, valid_until(row), row.account)
            warrant = self.warrants.get(row.warrant)
            if not warrant or warrant.status not in NEEDS.get(row.action, ["active"]):
                raise Impossible(f"{row} needs a warrant in another state")
            if row.action == "transfer" and row.account == warrant.account:
                raise Impossible(f"{row.warrant} is already {row.account}'s")
            if row.contract and warrant.valid_until < rules.delivery_day(row.contract):
                raise Impossible(f"{row.warrant} does not last to the last delivery day (art. 26)")
            if warrant.valid_until < day:
                raise Impossible(f"{row.warrant} has expired")
            warrant.account, warrant.contract = row.account or warrant.account, row.contract
            warrant.status = LEAVES.get(row.action, "active")
            if row.action == "submit" and day <= rules.last_day(row.contract):
                (seller,) = (client for client in clients if client.name == warrant.account)
                if self._submitted(seller.name)[row.contract] > seller.held(row.contract, "short"):
                    raise Impossible(f"{seller.name} submits more than it is short")

    def expire(self, client, code, close):
        for side in SIGN:
            held = {key[2]: lots for key, lots in client.lots.items() if key[:2] == (code, side)}
            if held:
                margins = [
                    sum(
                        client.margin_on(len(lots), code, purpose, close, at)
                        for purpose, lots in held.items()
                    )
                    for at in (False, True)
                ]
                lots, oldest = sum(map(len, held.values())), min(lots[0].opened for lots in held.values())
                self.obligations.append(Obligation(client, code, side, lots, margins, oldest))

    def covered(self, client, day):
        """Short lots that submitted warrants free of margin, from the delivery month."""
        lots = self._submitted(client.name)
        return Counter({(code, "short"): n for code, n in lots.items() if day >= rules.delivery_month(code)})

    def _submitted(self, name):
        lots = Counter()
        for warrant in self.warrants.values():
            if (warrant.account, warrant.status) == (name, "submitted"):
                lots[warrant.contract] += rules.spec(warrant.contract).unit
        return lots

    def margin(self, client, day, at_exchange):
        """Lots past their last close keep their share of its margin until covered, delivered or closed."""
        total, covered = ZERO, self.covered(client, day)
        for due in self.obligations:
            if due.client is client and day > rules.last_day(due.contract):
                left = max(0, due.open - covered[due.contract, due.side])
                total += fen(due.margins[at_exchange] * left / due.lots)
        return total

    def whole_market(self, code):
        return sum(due.lots * SIGN[due.side] for due in self.obligations if due.contract == code) == 0

    def offered(self, due):
        state = (due.client.name, due.contract, "submitted" if due.side == "short" else "allocated")
        return [w for w in self.warrants.values() if (w.account, w.contract, w.status) == state]

    def check_offers(self, code):
        """No account offers or is allotted more warrants than it has lots to deliver."""
        room = {
            (d.client.name, d.side): d.lots - d.undeliverable for d in self.obligations if d.contract == code
        }
        for warrant in self.warrants.values():
            if warrant.contract == code:
                key = (warrant.account, "short" if warrant.status == "submitted" else "long")
                room[key] = room.get(key, 0) - rules.spec(code).unit
                if room[key] < 0 or (key[1] == "long" and self.whole_market(code)):
                    raise Unspecified("a warrant without lots to match it")

    def deliver(self, code, price):
        dues = [due for due in self.obligations if due.contract == code]
        dues.sort(key=lambda due: (due.oldest, due.client.name))
        buyers, sellers = ([due for due in dues if due.side == side] for side in SIGN)
        for due in dues:
            due.closed = due.undeliverable
            fine = fen(due.closed * rules.spec(code).tonnes * price * Decimal("0.2"))
            due.client.post("delivery", "exchange_fines", -fine)
        if self.whole_market(code):
            self._close_unmatched(buyers, sellers, rules.spec(code), price)
        sold = [(due, warrant) for due in sellers for warrant in self.offered(due)]
        if self.whole_market(code):
            bought = allocate([warrant for _, warrant in sold], buyers, code)
        else:
            bought = [(due, warrant) for due in buyers for warrant in self.offered(due)]
        for due, warrant in sold + bought:
            weight = warrant.goods.weight
            amount = fen((price + warrant.goods.premium) * weight)
            due.delivered += rules.spec(code).unit
            due.weight, due.amount = due.weight + weight, due.amount + amount
            due.client.post("delivery", "clearing_house", -SIGN[due.side] * amount)
            if rules.delivery_day(code).year not in (2025, 2026):
                due.client.post("delivery", "fee_income", -fen(weight))
            warrant.account, warrant.status = (
                (due.client.name, "active") if due.side == "long" else (None, "delivered")
            )
            warrant.contract = None

    def _close_unmatched(self, buyers, sellers, spec, price):
        """The longer side loses lots without warrants first, then the last in time, and is paid 20%."""
        unit, before = spec.unit, [due.closed for due in buyers + sellers]
        while surplus := sum(due.open for due in buyers) - sum(due.open for due in sellers):
            if surplus > 0:
                candidates = [due for due in buyers if due.open]
            else:
                candidates = [due for due in sellers if due.open > len(self.offered(due)) * unit]
            if not candidates:
                raise Unspecified("which of a seller's warrants is handed back")
            candidates[-1].closed += unit
        for due, closed in zip(buyers + sellers, before, strict=True):
            paid = fen((due.closed - closed) * spec.tonnes * price * Decimal("0.2"))
            due.client.post("delivery", "exchange_fines", paid)


def valid_until(goods):
    if goods.kind == "factory":
        return rules.factory_validity(goods.product, goods.trading_day)
    return goods.produced_from + timedelta(rules.spec(goods.product).warehouse_days)


def allocate(warrants, buyers, code):
    """Warrants that will not last to next month's delivery go pro rata; the rest by time, site by site."""
    warrants = sorted(warrants, key=lambda warrant: (warrant.goods.site, warrant.goods.warrant))
    places = [due for due in buyers for _ in range(due.open // rules.spec(code).unit)][: len(warrants)]
    next_delivery = rules.delivery_day(rules.contract_of(code[:2], rules.delivery_month(code), 1))
    ageing = [warrant for warrant in warrants if warrant.valid_until < next_delivery]
    fresh = [warrant for warrant in warrants if warrant.valid_until >= next_delivery]
    wants = [sum(place is due for place in places) for due in buyers]
    shares = [divmod(want * len(ageing), len(places) or 1) for want in wants]
    spare = len(ageing) - sum(whole for whole, _ in shares)
    unlucky = sorted(range(len(buyers)), key=lambda n: (-shares[n][1], -n))[:spare]
    pairs = []
    for n, due in enumerate(buyers):
        old = shares[n][0] + (n in unlucky)
        pairs += [(due, (ageing if turn < old else fresh).pop(0)) for turn in range(wants[n])]
    return pairs
