"""Lots that end without goods: those that cannot be delivered, and defaults."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_delivery
from steelclear.domain.delivery.events import LotsClosedOut, LotsDefaulted
from steelclear.domain.delivery.inputs import Defaulter, DefaultRecorded
from steelclear.domain.delivery.parties import deliverable_lots, party, tendered_by
from steelclear.domain.delivery.state import ChargeKind, DeliveryState
from steelclear.domain.money import apply_rate
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.inputs import Objection
from steelclear.messages import say, term
from steelclear.rulebooks.base import Rule

_RECEIVED = ("default_compensation", "undeliverable_compensation")


class Default(NamedTuple):
    delivery: str
    lots: int
    defaulter: Defaulter


def admit_default(book: DeliveryBook, told: DefaultRecorded) -> Default:
    state, product = party(book, told.account, told.contract, told.side), book.product(told.contract)
    rule, unit = product.rules.default, product.unit_lots
    if book.day < (last := book.life(told.contract).last_delivery_day):
        cause = say("nobody is in default on {contract} before {last}", contract=told.contract, last=last)
        raise product.objection(cause, rule)
    most = _lots_that_can_default(book, state, told.defaulter)
    if not most or (told.lots or 0) > most or (told.lots or 0) % unit:
        cause = say(
            "{account} has {lots} {side} lots of {contract} that can be in default, in warrants of {unit}",
            account=told.account,
            lots=most,
            side=term(told.side, "side"),
            contract=told.contract,
            unit=unit,
        )
        raise product.objection(cause, rule)
    if told.amount_fen is None:
        return Default(state.delivery, told.lots or most, told.defaulter)
    if told.side == "short" or told.lots:
        cause = say("an amount is what a buyer left unpaid: give it for a long side, in place of lots")
        raise Objection(cause)
    # A warrant cannot be split, so one that is partly unpaid is in default.
    warrants = -(-told.amount_fen // _value_fen(book, state, unit))
    return Default(state.delivery, min(warrants * unit, most), told.defaulter)


def _lots_that_can_default(book: DeliveryBook, state: DeliveryState, defaulter: Defaulter) -> int:
    """A seller does not default on lots for which it has submitted a warrant."""
    lots = deliverable_lots(book, state)
    if state.side == "short" and defaulter in ("account", "both"):
        lots -= len(tendered_by(book, state.contract, state.account)) * book.product(state.contract).unit_lots
    return max(lots, 0)


def close_undeliverable(book: DeliveryBook, state: DeliveryState) -> None:
    if lots := state.open_lots - deliverable_lots(book, state):
        rule = book.product(state.contract).rules.undeliverable
        end_lots(book, state.delivery, lots, defaulted=False)
        _charge(book, state.delivery, "undeliverable_fine", lots, rule.fine, rule)


def compensate(book: DeliveryBook, name: str, lots: int) -> None:
    """The exchange passes the fine on to a holder who could deliver, and was closed against those lots."""
    rule = book.product(book.deliveries[name].contract).rules.undeliverable
    _charge(book, name, "undeliverable_compensation", lots, rule.fine, rule)


def end_lots(book: DeliveryBook, name: str, lots: int, defaulted: bool) -> None:
    """They were marked to the delivery price on the last trading day, so no profit or loss is left."""
    state = book.deliveries[name]
    if defaulted:
        ended = replace(state, defaulted_lots=state.defaulted_lots + lots)
        book.record(LotsDefaulted(trading_day=book.day, state=ended))
    else:
        ended = replace(state, closed_lots=state.closed_lots + lots)
        book.record(LotsClosedOut(trading_day=book.day, state=ended))
    discharge(book, state, lots)


def discharge(book: DeliveryBook, state: DeliveryState, lots: int) -> None:
    discharged, key = book.effects[state.account].discharged, (state.contract, state.side)
    discharged[key] = discharged.get(key, 0) + lots


def end_defaulted(book: DeliveryBook, defaults: Iterable[Default]) -> list[Default]:
    """Gives them back, cut to the lots that can still be in default: some may have been closed since."""
    ended = []
    for default in defaults:
        most = _lots_that_can_default(book, book.deliveries[default.delivery], default.defaulter)
        if lots := min(default.lots, most):
            end_lots(book, default.delivery, lots, default.defaulter in ("account", "both"))
            ended.append(default._replace(lots=lots))
    return ended


def paired(book: DeliveryBook, defaults: list[Default]) -> list[Default]:
    """In a whole market, a buyer's default and a seller's of the same day are each other's."""
    sides = [book.deliveries[each.delivery].side for each in defaults]
    totals = (
        sum(each.lots for each, its in zip(defaults, sides, strict=True) if its == side)
        for side in ("long", "short")
    )
    mutual = dict.fromkeys(("long", "short"), min(totals))
    split = []
    for default, side in zip(defaults, sides, strict=True):
        both = min(default.lots, mutual[side])
        mutual[side] -= both
        split += [Default(default.delivery, both, "both"), default._replace(lots=default.lots - both)]
    return [each for each in split if each.lots]


def charge_default(book: DeliveryBook, default: Default) -> None:
    name, lots, defaulter = default
    rule = book.product(book.deliveries[name].contract).rules.default
    if defaulter == "account":
        _charge(book, name, "default_penalty", lots, rule.penalty, rule)
    elif defaulter == "counterparty":
        _charge(book, name, "default_compensation", lots, rule.penalty, rule)
    elif defaulter == "both":
        _charge(book, name, "default_fine", lots, rule.mutual_fine, rule)


def forfeit(book: DeliveryBook, default: Default) -> None:
    """A penalty with nobody to compensate goes to the exchange."""
    rule = book.product(book.deliveries[default.delivery].contract).rules.default
    _charge(book, default.delivery, "default_fine", default.lots, rule.penalty, rule)


def _value_fen(book: DeliveryBook, state: DeliveryState, lots: int) -> int:
    return (state.price_fen or 0) * book.product(state.contract).rulebook.contract.lot_tonnes * lots


def _charge(book: DeliveryBook, name: str, kind: ChargeKind, lots: int, rate: Decimal, rule: Rule) -> None:
    state = book.deliveries[name]
    fen = apply_rate(_value_fen(book, state, lots), rate)
    weight = book.product(state.contract).rulebook.contract.lot_tonnes * lots
    detail = recorded("default", price_fen=state.price_fen or 0, tonnes=weight, lots=lots, rate=rate)
    charge_delivery(book, state, kind, -fen if kind in _RECEIVED else fen, detail, rule)
