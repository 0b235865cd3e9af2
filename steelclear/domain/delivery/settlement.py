"""A contract's last delivery day: buyers pay, title passes and margin is released, all at once."""

from collections.abc import Sequence
from dataclasses import replace

from steelclear.domain.account.account import CLEARING_HOUSE
from steelclear.domain.account.fills import SIGN, Direction
from steelclear.domain.calendar import add_months
from steelclear.domain.contract.life import code_for
from steelclear.domain.delivery.allocation import allocate, priority
from steelclear.domain.delivery.book import Business
from steelclear.domain.delivery.charges import charge_fee
from steelclear.domain.delivery.defaults import (
    Default,
    charge_default,
    close_undeliverable,
    discharge,
    end_defaulted,
    end_lots,
    forfeit,
    paired,
)
from steelclear.domain.delivery.parties import tendered
from steelclear.domain.money import value_of_weight
from steelclear.domain.warrant import events
from steelclear.domain.warrant.inputs import Defaulter, delivery_name
from steelclear.domain.warrant.periods import warehouse_claims_by
from steelclear.domain.warrant.reference import premium_fen
from steelclear.domain.warrant.state import ClaimWindow, DeliveryState, Payment
from steelclear.domain.warrant.warrant import Warrant


class Settlement:
    """It runs again on any later day that brings a default."""

    def __init__(self, business: Business, contract: str, defaults: Sequence[Default]) -> None:
        self.business, self.contract, self.defaults = business, contract, defaults
        self.life, self.product = business.life(contract), business.product(contract)
        found = [
            each
            for each in business.deliveries.values()
            if (each.contract, each.method) == (contract, "expiry")
        ]
        self._names = [each.delivery for each in sorted(found, key=lambda each: (priority(each), each.side))]
        # Unless both sides are all in the ledger, the clearing house is the other side of each party.
        self.whole_market = (
            self._long_excess() == 0
            and not any(each.cleared_outside for each in found)
            and all(each.defaulter == "account" for each in defaults)
        )

    def _parties(self, side: Direction | None = None) -> list[DeliveryState]:
        """As they stand now, the first in time first."""
        states = (self.business.deliveries[name] for name in self._names)
        return [each for each in states if side in (None, each.side)]

    def _long_excess(self) -> int:
        return sum(SIGN[each.side] * each.open_lots for each in self._parties())

    def run(self) -> None:
        business, first_time = self.business, any(each.due for each in self._parties())
        if first_time:
            self._close_undeliverable()
        defaults = end_defaulted(business, self.defaults)
        if first_time:
            self._deliver()
        for default in paired(business, defaults) if self.whole_market else defaults:
            if self.whole_market and default.defaulter == "account":
                self._pass_on(default)
            else:
                charge_default(business, default)
        for unsold in tendered(business, self.contract).values():
            for each in unsold:
                Warrant(business, each.warrant).give_back()
        for party in self._parties() if first_time else ():
            if party.open_lots:
                business.record(events.ObligationLeftOpen(trading_day=business.day, state=party))

    def _close_undeliverable(self) -> None:
        for party in self._parties():
            # No step of its own: each party takes at least one more today.
            begun = replace(party, due=False, cleared_outside=not self.whole_market)
            self.business.deliveries[party.delivery] = begun
            close_undeliverable(self.business, begun)
        if self.whole_market and (excess := self._long_excess()):
            self._close("long" if excess > 0 else "short", abs(excess), "neither")

    def _pass_on(self, default: Default) -> None:
        """The penalty goes to those left without. A seller that has no warrant either gets none of it."""
        business, unit = self.business, self.product.unit_lots
        if business.deliveries[default.delivery].side == "short":
            charge_default(business, default)
            self._close("long", default.lots, "counterparty")
            return
        unsold, lots = tendered(business, self.contract), default.lots
        for seller in self._parties("short")[::-1]:
            spare = unsold.get(seller.account, [])[: min(seller.open_lots, lots) // unit]
            for each in spare:
                Warrant(business, each.warrant).give_back()
            lots -= self._end(seller, len(spare) * unit, "counterparty")
        charge_default(business, default._replace(lots=default.lots - lots))
        forfeit(business, default._replace(lots=lots))
        self._close("short", lots, "neither")

    def _close(self, side: Direction, lots: int, defaulter: Defaulter) -> None:
        """End lots whose other side has gone: those without warrants first, then the last in time."""
        offered = tendered(self.business, self.contract) if side == "short" else {}
        for party in self._parties(side)[::-1]:
            bare = max(party.open_lots - len(offered.get(party.account, ())) * self.product.unit_lots, 0)
            lots -= self._end(party, min(bare, lots), defaulter)
        for party in self._parties(side)[::-1]:
            lots -= self._end(party, min(party.open_lots, lots), defaulter)

    def _end(self, party: DeliveryState, lots: int, defaulter: Defaulter) -> int:
        if lots:
            end_lots(self.business, party.delivery, lots, defaulted=False)
            charge_default(self.business, Default(party.delivery, lots, defaulter))
        return lots

    def _deliver(self) -> None:
        business, unit = self.business, self.product.unit_lots
        by_seller = tendered(business, self.contract)
        offered = {each.warrant: each for each in by_seller.get(None, ())}
        for seller in self._parties("short"):
            offered |= {
                each.warrant: each for each in by_seller.get(seller.account, [])[: seller.open_lots // unit]
            }
        buyers: dict[str, DeliveryState | None] = {}
        wanted = {}
        for buyer in self._parties("long"):
            given = [name for name in buyer.allocated if name in offered][: buyer.open_lots // unit]
            buyers |= dict.fromkeys(given, buyer)
            wanted[buyer] = buyer.open_lots // unit - len(given)
        rest = [each for name, each in offered.items() if name not in buyers and each.account]
        if self.whole_market:
            following = business.reference.life(
                code_for(self.life.rules.product, add_months(self.life.month, 1)), business.day
            )
            buyers |= allocate(rest, wanted, (following or self.life).last_delivery_day)
        else:
            buyers |= dict.fromkeys(each.warrant for each in rest)
        sold: dict[str, DeliveryState] = {}
        for name, taker in sorted(buyers.items()):
            self._pass_title(Warrant(business, name), taker, sold)
        for party in sold.values():
            business.record(events.LotsDelivered(trading_day=business.day, state=party))
            discharge(business, party, party.delivered_lots)
            charge_fee(business, party, party.weight_kg)

    def _pass_title(
        self, warrant: Warrant, buyer: DeliveryState | None, sold: dict[str, DeliveryState]
    ) -> None:
        business, goods, seller = self.business, warrant.state.goods, warrant.state.account
        names = [buyer.delivery] if buyer else []
        names += [delivery_name(self.contract, "short", seller)] if seller else []
        premium = premium_fen(business.reference, goods, business.day)
        for name in names:
            party = sold.get(name) or business.deliveries[name]
            sold[name] = paid_for(business, party, warrant, party.price_fen or 0, premium)
        rule = self.product.rules.warehouse_claims
        claims = ClaimWindow(
            until=warehouse_claims_by(self.product.rules, self.life),
            rule=self.product.cite(rule),
            delivered=business.day,
            contract=self.contract,
            goods_in_store=rule.goods_in_store,
        )
        # A factory's goods are judged when they are picked up.
        warrant.hand_over(
            events.WarrantDelivered,
            "delivered",
            buyer.account if buyer else None,
            claims if goods.kind == "warehouse" else None,
        )


def paid_for(
    business: Business, party: DeliveryState, warrant: Warrant, price_fen: int, premium_fen: int = 0
) -> DeliveryState:
    """Move one side's money for one warrant, and give that side with the payment added."""
    weight_kg = warrant.state.goods.weight_kg
    amount_fen = value_of_weight(price_fen + premium_fen, weight_kg)
    entry = "delivery" if party.method == "expiry" else "exchange_for_physicals"
    signed_fen = amount_fen if party.side == "short" else -amount_fen
    business.post(party.account, entry, CLEARING_HOUSE, signed_fen, f"{party.contract}/{warrant.name}")
    payment = Payment(
        warrant=warrant.name,
        weight_kg=weight_kg,
        price_fen=price_fen,
        premium_fen=premium_fen,
        amount_fen=amount_fen,
    )
    return replace(
        party,
        payments=(*party.payments, payment),
        delivered=business.day,
        delivered_lots=party.delivered_lots + warrant.product.unit_lots,
    )
