"""Whether the books now say what a recorded break's file said, with that file no longer at hand."""

from collections.abc import Iterator
from decimal import Decimal

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.lots import cost_of
from steelclear.domain.money import price, yuan
from steelclear.domain.reconciliation import BreakFound
from steelclear.projections.breaks import figure
from steelclear.reconciliation.fills import fill_ref, missing_from
from steelclear.reconciliation.findings import Figure
from steelclear.reconciliation.positions import position_ref
from steelclear.statements.books import AccountBooks, DayBooks


def books_agree(books: DayBooks, found: BreakFound) -> bool:
    outside = figure(found.unit, found.outside)
    if found.kind != "fill":
        return outside in _figures(books, found)
    fills = [fill for fill in books.inputs_of(found.account).fills if fill_ref(fill) == found.ref]
    return any(_is_mended(fill, found, outside) for fill in fills) if fills else outside == 0


def _is_mended(fill: Fill, found: BreakFound, outside: Figure) -> bool:
    if found.ledger == "0":
        return found.cause == missing_from("ledger", fill)
    if "; " in found.cause:  # it differed in several things, and only the first one's figures are kept
        return False
    if isinstance(outside, str):
        return outside in fill.terms
    return outside == (price(fill.price_fen) if isinstance(outside, Decimal) else fill.lots)


def _figures(books: DayBooks, found: BreakFound) -> Iterator[Figure]:
    """The ledger's own, in each way that a file may have given it."""
    kind, contract = found.kind, found.contract or ""
    if kind == "cash":
        cash = books.inputs_of(found.account).cash
        yield yuan(sum(moved.amount_fen for moved in cash if found.ref in (None, moved.ref)))
    elif kind == "margin_rate" and (settled := books.close.contracts.get(contract)):
        yield (settled.hedge_margin if found.ref == "hedge" else settled.margin).rate
    elif not found.account and (ours := books.inputs.prices.get(contract)):
        yield price(ours.settlement_fen) if kind == "price" else getattr(ours, kind)
    elif (account := books.of(found.account)) and kind == "fees":
        trades = [each for each in account.trades if each.fill.contract == contract]
        yield yuan(sum(each.fee_fen for each in trades if found.ref in (None, fill_ref(each.fill))))
    elif account:
        yield from _position_figures(account, found)


def _position_figures(account: AccountBooks, found: BreakFound) -> Iterator[Figure]:
    of_contract = [each for each in account.settled.positions if each.contract == found.contract]
    held = [each for each in of_contract if position_ref(each.key) == found.ref]
    # A table with no purposes calls all of a side's lots general, and a break does not say if it had any.
    as_general = [
        each for each in of_contract if position_ref(each.key._replace(purpose="general")) == found.ref
    ]
    if found.against == "positions" and len(as_general) > len(held):
        return
    if found.kind == "position":
        yield sum(each.lots for each in held)
    elif found.kind == "cost":
        yield from (yuan(cost_of(each.queue) * account.quotes[each.contract].lot_tonnes) for each in held)
