"""The Account aggregate: one day's settlement, from the previous one and the day's inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Self

from steelclear.domain.account import breaches
from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled, MarginCall, Movement, Position
from steelclear.domain.account.funds import BANK, Funds, cash_movements, post_funds
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.margin import Margin, margin_calls, usable_collateral
from steelclear.domain.account.market import Board
from steelclear.domain.account.obligations import carried_obligations, obligation_margin
from steelclear.domain.account.other_products import OtherProducts, other_products
from steelclear.domain.account.trading_book import Closing, TradingBook
from steelclear.domain.aggregate import Aggregate
from steelclear.domain.events import Breach, Event
from steelclear.domain.money import to_fen

_NOTHING = DaySettled(trading_day=date.min, account="", holder="", type="company")


@dataclass(frozen=True)
class Account(Aggregate):
    snapshot = DaySettled

    opened: AccountOpened
    settled: DaySettled | None = None  # its latest settlement

    @classmethod
    def mutate(cls, before: Self | None, event: Event) -> Self | None:
        match event:
            case AccountOpened():
                return cls(event, before.settled if before else None)
            case DaySettled() if before:
                return replace(before, settled=event)
        return before

    @property
    def id(self) -> str:
        return self.opened.account

    def settle(self, board: Board, inputs: AccountDay, delivery: DeliveryEffects) -> DaySettled:
        """In the order of a statement: trade, mark, post the funds, hold margin, call."""
        before = self.settled or _NOTHING
        book = TradingBook(self.id, board, before, inputs)
        book.trade(delivery.exchanged, at_exchange_rates=member_of(self.opened) is not None)
        marked = book.close(delivery.covered_lots)
        other = other_products(inputs, before, delivery)
        post = partial(
            post_funds,
            previous_equity_fen=before.equity_fen,
            brought_fen=inputs.brought.balance_fen if inputs.brought else 0,
            cash=[*self._opening_funds(board), *cash_movements(inputs)],
            marked=marked,
            fees_fen=sum(book.fees_fen),
            delivery=delivery.movements,
        )
        funds = post(other_fen=other.flow_fen)
        margin = self._hold_margin(board, marked, funds, delivery, other)
        if margin.collateral_fen and other.pledged_fen:
            # A statement's pledges include the warrants that the ledger knows to be lodged.
            other = other.less_pledges(margin.collateral_fen)
            once = post(other_fen=other.flow_fen)
            margin = margin._replace(available_fen=margin.available_fen - funds.equity_fen + once.equity_fen)
            funds = once
        calls = margin_calls(before.calls, board.day, funds.cash_fen, max(-margin.available_fen, 0))
        return DaySettled(
            trading_day=board.day,
            account=self.id,
            holder=self.opened.holder,
            type=self.opened.type,
            **funds._asdict(),
            **margin._asdict(),
            realised_fen=marked.realised_fen,
            floating_fen=sum(position.floating_fen for position in marked.positions),
            exchange_fees_fen=book.exchange_fees_fen,
            other_held_fen=other.held_fen,
            positions=marked.positions,
            fill_fees_fen=tuple(book.fees_fen),
            calls=calls,
            breaches=(
                *self._short_of_funds(inputs, funds, margin, calls),
                *book.breaches,
                *self._near_delivery(board, marked.positions),
                *delivery.breaches,
            ),
        )

    def _opening_funds(self, board: Board) -> Iterator[Movement]:
        funding = board.general_rules.funding if self.settled is None else None
        if funding:
            yield Movement("opening_funds", BANK, to_fen(funding.opening_funds[self.opened.type]))

    def _hold_margin(
        self, board: Board, marked: Closing, funds: Funds, delivery: DeliveryEffects, other: OtherProducts
    ) -> Margin:
        """On the open lots, and on those that expired earlier and await delivery."""
        owed = carried_obligations(self.settled.obligations if self.settled else (), delivery.discharged)
        kept_fen, exchange_kept_fen = obligation_margin(owed, delivery.covered_lots)
        margin_fen, collateral_fen = marked.margin_fen + kept_fen, 0
        if delivery.lodged_fen:
            rules, cash_fen = board.general_rules, funds.equity_fen - other.pledged_fen
            collateral_fen = usable_collateral(rules, delivery.lodged_fen, cash_fen, margin_fen)
        return Margin(
            obligations=(*owed, *marked.obligations),
            margin_fen=margin_fen,
            exchange_margin_fen=marked.exchange_margin_fen + exchange_kept_fen,
            other_margin_fen=other.margin_fen,
            collateral_fen=collateral_fen,
            available_fen=funds.equity_fen + collateral_fen - margin_fen - other.margin_fen,
        )

    def _short_of_funds(
        self, inputs: AccountDay, funds: Funds, margin: Margin, calls: tuple[MarginCall, ...]
    ) -> Iterator[Breach]:
        yield from breaches.margin_call(self.id, calls)
        if inputs.cash:
            yield from breaches.over_withdrawal(
                self.id, inputs.cash, self.settled, funds.opening_fen, margin.available_fen
            )

    def _near_delivery(self, board: Board, positions: tuple[Position, ...]) -> Iterator[Breach]:
        if near := [each for each in positions if each.contract in board.near_delivery]:
            quotes = board.quotes_for(self.id)
            yield from breaches.odd_positions(self.id, near, quotes)
            yield from breaches.person_near_delivery(self.opened, near, quotes)


def member_of(account: AccountOpened) -> str | None:
    """The member that answers to the exchange for the account. A member's own account is its own."""
    return account.member or (account.holder if account.type in ("member", "broker") else None)
