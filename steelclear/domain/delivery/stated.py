"""Deliveries that the ledger knows of only from a broker's statements."""

from collections.abc import Iterator
from dataclasses import replace

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.defaults import discharge
from steelclear.domain.delivery.events import LotsDelivered
from steelclear.domain.delivery.state import DeliveryState


def end_as_stated(book: DeliveryBook) -> None:
    """From the last delivery day, lots still open were delivered outside. Their money passes through."""
    for party in _released(book):
        if book.day >= book.life(party.contract).last_delivery_day:
            lots = party.delivered_lots + party.open_lots
            ended = replace(party, delivered=book.day, delivered_lots=lots, cleared_outside=True)
            book.record(LotsDelivered(trading_day=book.day, state=ended))
            discharge(book, party, party.open_lots)
            book.effects[party.account].ended_by_statement = True


def cover_as_stated(book: DeliveryBook) -> None:
    """Before that day, a seller is spared the margin because it has submitted warrants, known or not."""
    for party in _released(book):
        if party.side == "short":
            book.effects[party.account].covered_lots.setdefault(party.contract, party.open_lots)


def _released(book: DeliveryBook) -> Iterator[DeliveryState]:
    """Open obligations for which the day's statement holds no delivery margin."""
    for _, party in sorted(book.deliveries.live.items()):
        inputs = book.inputs.get(party.account)
        if inputs and inputs.other and not inputs.other.delivery_margin_fen:
            yield party
