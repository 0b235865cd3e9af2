"""Liquidation, forced reduction and forecasts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.formats import values, words
from steelclear.ledger.arguments import (
    Day,
    Knowledge,
    OneOrMore,
    contract_of,
    day_of,
    optional_day,
    selection_of,
)
from steelclear.messages import say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.ledger.risk.reducing import Reduced

T = TypeVar("T")
Number = Decimal | int | str


class Risk(Base):
    def liquidate(
        self,
        *,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        account: OneOrMore = None,
        holder: OneOrMore = None,
        member: OneOrMore = None,
        contract: OneOrMore = None,
    ) -> Table:
        """The closes that cure a day's margin calls and breaches, as a trades table. Nothing is recorded."""
        from steelclear.ledger.risk.liquidating import liquidate

        with self._book(known_at) as book:
            return liquidate(book, optional_day(as_of), selection_of(account, holder, member, contract))

    def reduce(
        self,
        contract: str,
        *,
        day: Day,
        orders: File,
        price: Number | None = None,
        known_at: Knowledge = None,
        book: bool = False,
        correct: bool = False,
        reason: str | None = None,
    ) -> Reduced:
        """A forced reduction: a preview, or with `book` its fills and working recorded as one batch."""
        from steelclear.ledger.importing.pipeline import Options
        from steelclear.ledger.risk.reducing import Request, preview
        from steelclear.office import requests
        from steelclear.office.proposals import proposing

        price_fen = None if price is None else _parsed(values.price, price)
        request = Request(contract_of(contract), day_of(day), Path(orders), price_fen)
        if book and known_at is not None:
            raise Refused(say("a reduction is booked on what is known now; leave out --known-at"))
        if book:
            booking = requests.Reduce(
                options=Options(correct=correct, reason=reason),
                files=(request.orders,),
                contract=request.contract,
                day=request.day,
                price_fen=price_fen,
            )
            with proposing(self._writer, booking):
                return booking.run(self._writer)
        if correct or reason:
            raise Refused(say("--correct and --reason go with --book"))
        with self._book(known_at) as known:
            return preview(known, request)

    def forecast(
        self,
        *,
        days: int = 10,
        move: Number | Mapping[str, Number] | None = None,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        account: OneOrMore = None,
        holder: OneOrMore = None,
        member: OneOrMore = None,
        contract: OneOrMore = None,
    ) -> Table:
        """Margin and limits on the coming days. `move` is a rate, or rates by product or contract."""
        from steelclear.ledger.risk.forecasting import forecast

        moves = _moves(move)
        selection = selection_of(account, holder, member, contract)
        with self._book(known_at) as book:
            return forecast(book, optional_day(as_of), days, moves, selection)


def _moves(move: Number | Mapping[str, Number] | None) -> dict[str, Decimal]:
    """By product or contract. The empty code stands for all."""
    if move is None:
        return {}
    moves: dict[str, Decimal] = {}
    for scope, given in move.items() if isinstance(move, Mapping) else [("", move)]:
        code, rate = scope and _parsed(words.product, scope), _parsed(_signed_rate, given)
        if moves.setdefault(code, rate) != rate:
            raise Refused(say("--move is given twice for the same contracts"))
    return moves


def _signed_rate(text: str) -> Decimal:
    if not text.startswith("-"):
        return values.rate(text.removeprefix("+"))
    if (fall := values.rate(text.removeprefix("-"))) == 1:
        raise ValueError(say("leaves no price"))
    return -fall


def _parsed(parse: Callable[[str], T], given: Number) -> T:
    try:
        return parse(str(given).strip())
    except ValueError as error:
        raise Refused(say("{value} {cause}", value=values.quoted(str(given)), cause=str(error))) from None
