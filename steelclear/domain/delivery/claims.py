"""How long a buyer has to dispute what it bought (RB art. 23 and 26)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.warrant.periods import end_of, warehouse_claims_by
from steelclear.domain.warrant.state import ClaimWindow, Goods
from steelclear.domain.warrant.states import States, Tally
from steelclear.domain.warrant.warrant import Warrant


def after_delivery(book: DeliveryBook, contract: str, goods: Goods, day: date) -> ClaimWindow | None:
    """A factory's goods are judged when they are picked up."""
    product = book.product(contract)
    rule = product.rules.warehouse_claims
    if goods.kind == "factory":
        return None
    return ClaimWindow(
        until=warehouse_claims_by(product.rules, book.life(contract)),
        rule=product.cite(rule),
        delivered=day,
        contract=contract,
        goods_in_store=rule.goods_in_store,
    )


def after_exchange(book: DeliveryBook, contract: str, day: date) -> ClaimWindow:
    product = book.product(contract)
    period = product.rules.exchange_claims
    until = end_of(period, day, book.calendar)
    return ClaimWindow(until=until, rule=product.cite(period), delivered=day, contract=contract)


def _paid_for(party: DeliveryState) -> Iterator[tuple[str, str, int]]:
    return ((warrant, party.delivery, 1) for warrant in party.warrants)


_BY_WARRANT = Tally(_paid_for, finished=lambda _name, _last: True)


def parties_to(deliveries: States[DeliveryState], warrant: str) -> list[DeliveryState]:
    """All that have ever bought or sold it, by delivery or by exchange."""
    return [deliveries[name] for name in sorted(deliveries.sums(_BY_WARRANT)[warrant])]


def sale_to_outside(book: DeliveryBook, warrant: Warrant) -> DeliveryState | None:
    """The seller's side of the delivery or exchange that took the warrant out of the ledger."""
    if warrant.status != "delivered":
        return None
    sales = (each for each in parties_to(book.deliveries, warrant.id) if each.side == "short")
    return max(sales, key=lambda each: (each.delivered or date.min, each.delivery), default=None)


def with_outside_buyers_window(book: DeliveryBook, warrant: Warrant) -> Warrant:
    """The seller answers for the goods, wherever their buyer's account is kept."""
    sale = sale_to_outside(book, warrant)
    if sale is None or sale.delivered is None:
        return warrant
    if sale.method == "exchange":
        return Warrant(replace(warrant.state, claims=after_exchange(book, sale.contract, sale.delivered)))
    window = after_delivery(book, sale.contract, warrant.state.goods, sale.delivered)
    return Warrant(replace(warrant.state, claims=window))
