"""The delivery of the lots that are left when a contract expires."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tests.model import rules
from tests.model.clearing import SIGN, Client
from tests.model.facts import Unspecified
from tests.model.rules import ZERO, fen

UNDELIVERABLE_FINE = Decimal("0.2")


@dataclass
class Obligation:
    client: Client
    contract: str
    side: str
    lots: int
    margins: list  # for `margined` lots: at the broker's rates, and at the exchange's
    margined: int
    oldest: date
    price: Decimal
    closed: int = 0
    defaulted: int = 0
    delivered: int = 0
    weight: Decimal = ZERO
    amount: Decimal = ZERO

    @property
    def open(self):
        return self.lots - self.closed - self.defaulted - self.delivered

    @property
    def undeliverable(self):
        return (
            self.lots if self.client.account.type == "person" else self.lots % rules.spec(self.contract).unit
        )

    def status(self, day):
        if day < self.client.calendar.delivery_day(self.contract):
            return "due"
        if self.open:
            return "open"
        if self.defaulted:
            return "defaulted"
        return "closed" if not self.delivered else "part_delivered" if self.closed else "delivered"


class Deliveries:
    def __init__(self, warrants, charges):
        self.warrants, self.charges, self.obligations = warrants, charges, []

    @property
    def calendar(self):
        return self.warrants.calendar

    def of(self, code):
        """By their oldest lot, then by name."""
        dues = [due for due in self.obligations if due.contract == code]
        return sorted(dues, key=lambda due: (due.oldest, due.client.name))

    def bare(self, due):
        """The open lots that have no warrant."""
        return due.open - len(self.offered(due)) * rules.spec(due.contract).unit

    def expire(self, client, code, close):
        for side in SIGN:
            if not (held := client.lots_by_purpose(code, side)):
                continue
            margins = [
                sum(client.margin_on(len(lots), code, purpose, close, at) for purpose, lots in held.items())
                for at in (False, True)
            ]
            self.obligations.append(
                Obligation(
                    client=client,
                    contract=code,
                    side=side,
                    lots=client.held(code, side),
                    margins=margins,
                    margined=client.held(code, side),
                    oldest=min(lots[0].opened for lots in held.values()),
                    price=close.delivery_price,
                )
            )

    def covered(self, client, day):
        """Short lots that submitted warrants free of margin, from the delivery month."""
        lots = self.warrants.submitted(client.name)
        return Counter({(code, "short"): n for code, n in lots.items() if day >= rules.delivery_month(code)})

    def margin(self, client, day, at_exchange):
        """Lots past their last close keep their share of its margin until covered, delivered or closed."""
        total, covered = ZERO, self.covered(client, day)
        for due in self.obligations:
            if due.client is client and due.open and day > self.calendar.last_day(due.contract):
                due.margins = [fen(margin * due.open / due.margined) for margin in due.margins]
                due.margined = due.open
                left = max(0, due.open - covered[due.contract, due.side])
                total += fen(due.margins[at_exchange] * left / due.open)
        return total

    def whole_market(self, code):
        return sum(due.lots * SIGN[due.side] for due in self.obligations if due.contract == code) == 0

    def offered(self, due):
        state = (due.client.name, due.contract, "submitted" if due.side == "short" else "allocated")
        return [w for _, w in sorted(self.warrants.items()) if (w.account, w.contract, w.status) == state]

    def check_offers(self, code):
        """No account offers or is allotted more warrants than it has lots to deliver."""
        room = {
            (d.client.name, d.side): d.lots - d.undeliverable for d in self.obligations if d.contract == code
        }
        for warrant in self.warrants.values():
            if warrant.contract == code:
                side = "short" if warrant.status == "submitted" else "long"
                room[warrant.account, side] = left = (
                    room.get((warrant.account, side), 0) - rules.spec(code).unit
                )
                if left < 0 or (side == "long" and self.whole_market(code)):
                    raise Unspecified("a warrant without lots to match it")

    def close_undeliverable(self, code, price):
        for due in self.of(code):
            due.closed = due.undeliverable
            fine = due.closed * rules.spec(code).tonnes * price * UNDELIVERABLE_FINE
            self.charges.book(due, "undeliverable_fine", "exchange_fines", -fine)
        if self.whole_market(code):
            self._close_unmatched(*self._sides(code), rules.spec(code), price)

    def _sides(self, code):
        return ([due for due in self.of(code) if due.side == side] for side in SIGN)

    def deliver(self, code, price):
        buyers, sellers = self._sides(code)
        sold = [(due, warrant) for due in sellers for warrant in self.offered(due)]
        if self.whole_market(code):
            bought = allocate([warrant for _, warrant in sold], buyers, code, self.calendar)
            sold = [(due, warrant) for due, warrant in sold if any(warrant is taken for _, taken in bought)]
        else:
            bought = [(due, warrant) for due in buyers for warrant in self.offered(due)]
        for due, warrant in sold + bought:
            weight = warrant.goods.weight
            amount = fen((price + warrant.goods.premium) * weight)
            due.delivered += rules.spec(code).unit
            due.weight, due.amount = due.weight + weight, due.amount + amount
            due.client.post("delivery", "clearing_house", -SIGN[due.side] * amount)
            if self.calendar.delivery_day(code).year not in (2025, 2026):
                self.charges.book(due, "delivery_fee", "fee_income", -weight)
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
                candidates = [due for due in sellers if self.bare(due) > 0]
            if not candidates:
                raise Unspecified("which of a seller's warrants is handed back")
            candidates[-1].closed += unit
        for due, closed in zip(buyers + sellers, before, strict=True):
            paid = (due.closed - closed) * spec.tonnes * price * UNDELIVERABLE_FINE
            self.charges.book(due, "undeliverable_compensation", "exchange_fines", paid)


def allocate(warrants, buyers, code, calendar):
    """Warrants that will not last to next month's delivery go pro rata; the rest by time, site by site."""
    warrants = sorted(warrants, key=lambda warrant: (warrant.goods.site, warrant.goods.warrant))
    places = [due for due in buyers for _ in range(due.open // rules.spec(code).unit)][: len(warrants)]
    next_delivery = calendar.delivery_day(rules.contract_of(code[:2], rules.delivery_month(code), 1))
    ageing = [warrant for warrant in warrants if warrant.valid_until < next_delivery][: len(places)]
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
