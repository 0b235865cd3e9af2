"""A contract's last delivery day: buyers pay, title passes and margin is released, all at once."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from steelclear.domain.account.funds import CLEARING_HOUSE
from steelclear.domain.calendar import ONE_DAY, add_months
from steelclear.domain.contract.life import code_for
from steelclear.domain.delivery import events
from steelclear.domain.delivery.allocation import allocate, priority
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_fee
from steelclear.domain.delivery.claims import after_delivery
from steelclear.domain.delivery.defaults import (
    Default,
    charge_default,
    close_undeliverable,
    compensate,
    discharge,
    end_defaulted,
    end_lots,
    forfeit,
    paired,
)
from steelclear.domain.delivery.inputs import delivery_name
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.delivery.parties import first_to_go, tendered_by
from steelclear.domain.delivery.state import DeliveryState, Payment
from steelclear.domain.money import value_of_weight
from steelclear.domain.warrant.events import WarrantDelivered
from steelclear.domain.warrant.reference import premium_fen
from steelclear.domain.warrant.state import WarrantState
from steelclear.domain.warrant.warrant import Warrant
from steelclear.domain.words import SIGN, Direction

_Pay = Callable[[str, int], None] | None  # what a party receives for lots that end without goods


class Settlement:
    """It runs again on any later day that brings a default."""

    def __init__(self, book: DeliveryBook, contract: str, defaults: Sequence[Default]) -> None:
        self.book, self.contract, self.defaults = book, contract, defaults
        self.life, self.product = book.life(contract), book.product(contract)
        found = [each for each in book.deliveries.named_from(f"{contract}/") if each.method == "expiry"]
        self._names = [each.delivery for each in sorted(found, key=lambda each: (priority(each), each.side))]
        self._open = {side: [each.delivery for each in self._parties(side)] for side in SIGN}
        self._unsold: dict[str, deque[WarrantState]] = {}  # by seller, once the delivery is over
        # Unless both sides are all in the ledger, the clearing house is the other side of each party.
        self.whole_market = (
            self._long_excess() == 0
            and not any(each.cleared_outside for each in found)
            and all(each.defaulter == "account" for each in defaults)
        )

    def _parties(self, side: Direction | None = None) -> list[DeliveryState]:
        """As they stand now, the first in time first."""
        states = (self.book.deliveries[name] for name in self._names)
        return [each for each in states if side in (None, each.side)]

    def _last_first(self, side: Direction) -> Iterator[DeliveryState]:
        """Those with nothing left drop off the end, so that each default does not pass them again."""
        names, deliveries = self._open[side], self.book.deliveries
        while names and not deliveries[names[-1]].open_lots:
            names.pop()
        return (deliveries[name] for name in reversed(names))

    def _long_excess(self) -> int:
        return sum(SIGN[each.side] * each.open_lots for each in self._parties())

    def run(self) -> None:
        book, first_time = self.book, any(each.due for each in self._parties())
        if first_time:
            self._close_undeliverable()
        defaults = end_defaulted(book, self.defaults)
        if first_time:
            self._deliver()
        for default in paired(book, defaults) if self.whole_market else defaults:
            if self.whole_market and default.defaulter == "account":
                self._pass_on(default)
            else:
                charge_default(book, default)
        for each in (*book.warrants_that_are("allocated"), *book.warrants_that_are("submitted")):
            if each.contract == self.contract:
                enact(book, book.warrant(each.warrant).give_back(book))
        for party in self._parties() if first_time else ():
            if party.open_lots:
                book.record(events.ObligationLeftOpen(trading_day=book.day, state=party))

    def _close_undeliverable(self) -> None:
        for party in self._parties():
            # No step of its own: each party takes at least one more today.
            begun = replace(party, due=False, cleared_outside=not self.whole_market)
            self.book.deliveries[party.delivery] = begun
            close_undeliverable(self.book, begun)
        if self.whole_market and (excess := self._long_excess()):
            self._close("long" if excess > 0 else "short", abs(excess), partial(compensate, self.book))

    def _pass_on(self, default: Default) -> None:
        """The penalty goes to those left without. A seller that has no warrant either gets none of it."""
        book, unit = self.book, self.product.unit_lots
        if book.deliveries[default.delivery].side == "short":
            charge_default(book, default)
            self._close("long", default.lots, self._pay_penalty)
            return
        lots = default.lots
        for seller in self._last_first("short"):
            if lots < unit:
                break
            if seller.account not in self._unsold:
                self._unsold[seller.account] = deque(first_to_go(book, self.contract, seller.account))
            unsold = self._unsold[seller.account]
            spare = [unsold.popleft() for _ in range(min(len(unsold), min(seller.open_lots, lots) // unit))]
            for each in spare:
                enact(book, book.warrant(each.warrant).give_back(book))
            lots -= self._end(seller, len(spare) * unit, self._pay_penalty)
        charge_default(book, default._replace(lots=default.lots - lots))
        forfeit(book, default._replace(lots=lots))
        self._close("short", lots, pay=None)

    def _pay_penalty(self, delivery: str, lots: int) -> None:
        charge_default(self.book, Default(delivery, lots, "counterparty"))

    def _close(self, side: Direction, lots: int, pay: _Pay) -> None:
        """End lots whose other side has gone: those without warrants first, then the last in time."""
        for bare_only in (True, False) if side == "short" else (False,):
            for party in self._last_first(side):
                if not lots:
                    return
                offered = len(tendered_by(self.book, self.contract, party.account)) if bare_only else 0
                bare = max(party.open_lots - offered * self.product.unit_lots, 0)
                lots -= self._end(party, min(bare, lots), pay)

    def _end(self, party: DeliveryState, lots: int, pay: _Pay) -> int:
        if lots:
            end_lots(self.book, party.delivery, lots, defaulted=False)
            if pay:
                pay(party.delivery, lots)
        return lots

    def _deliver(self) -> None:
        book, unit = self.book, self.product.unit_lots
        offered = {each.warrant: each for each in first_to_go(book, self.contract, None)}
        for seller in self._parties("short"):
            own = first_to_go(book, self.contract, seller.account)
            offered |= {each.warrant: each for each in own[: seller.open_lots // unit]}
        buyers: dict[str, DeliveryState | None] = {}
        wanted = {}
        for buyer in self._parties("long"):
            given = [name for name in buyer.allocated if name in offered][: buyer.open_lots // unit]
            buyers |= dict.fromkeys(given, buyer)
            wanted[buyer] = buyer.open_lots // unit - len(given)
        rest = [each for name, each in offered.items() if name not in buyers and each.account]
        if self.whole_market:
            following = book.reference.life(
                code_for(self.life.rules.product, add_months(self.life.month, 1)), book.day
            )
            buyers |= allocate(rest, wanted, (following or self.life).last_delivery_day)
        else:
            buyers |= dict.fromkeys(each.warrant for each in rest)
        payments: dict[str, list[Payment]] = defaultdict(list)
        for name, taker in sorted(buyers.items()):
            self._pass_title(book.warrant(name), taker, payments)
        for name, paid in payments.items():
            party = with_payments(book, book.deliveries[name], paid)
            book.record(events.LotsDelivered(trading_day=book.day, state=party))
            discharge(book, party, party.delivered_lots)
            charge_fee(book, party, party.weight_kg)

    def _pass_title(
        self, warrant: Warrant, buyer: DeliveryState | None, payments: dict[str, list[Payment]]
    ) -> None:
        book, goods, seller = self.book, warrant.state.goods, warrant.state.account
        names = [buyer.delivery] if buyer else []
        names += [delivery_name(self.contract, "short", seller)] if seller else []
        premium = premium_fen(book.reference, goods, book.day)
        for name in names:
            party = book.deliveries[name]
            payments[name].append(pay_for(book, party, warrant, party.price_fen or 0, premium))
        window = after_delivery(book, self.contract, goods, book.day)
        account = buyer.account if buyer else None
        stored_from = book.day + ONE_DAY if self.product.rules.storage.seller_pays_delivery_day else book.day
        enact(book, warrant.hand_over(book, WarrantDelivered, "delivered", account, window, stored_from))


def pay_for(
    book: DeliveryBook, party: DeliveryState, warrant: Warrant, price_fen: int, premium_fen: int = 0
) -> Payment:
    """Move one side's money for one warrant."""
    weight_kg = warrant.state.goods.weight_kg
    amount_fen = value_of_weight(price_fen + premium_fen, weight_kg)
    entry = "delivery" if party.method == "expiry" else "exchange_for_physicals"
    signed_fen = amount_fen if party.side == "short" else -amount_fen
    book.post(party.account, entry, CLEARING_HOUSE, signed_fen, f"{party.contract}/{warrant.id}")
    return Payment(
        warrant=warrant.id,
        weight_kg=weight_kg,
        price_fen=price_fen,
        premium_fen=premium_fen,
        amount_fen=amount_fen,
    )


def with_payments(book: DeliveryBook, party: DeliveryState, payments: Sequence[Payment]) -> DeliveryState:
    return replace(
        party,
        payments=party.payments + tuple(payments),
        delivered=book.day,
        delivered_lots=party.delivered_lots + len(payments) * book.product(party.contract).unit_lots,
    )
