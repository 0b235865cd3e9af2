"""The Account aggregate: one day's settlement, from the previous one and the day's inputs."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from steelclear.domain.account import breaches
from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled, Movement, Position
from steelclear.domain.account.inputs import AccountOpened, CashMoved
from steelclear.domain.account.margin import margin_calls, usable_collateral
from steelclear.domain.account.market import Market
from steelclear.domain.account.obligations import carried_obligations, obligation_margin
from steelclear.domain.account.other_products import passed_through
from steelclear.domain.account.trading_book import TradingBook
from steelclear.domain.events import Breach
from steelclear.domain.fast_paths import unchecked
from steelclear.domain.money import to_fen

BANK, CLEARING_HOUSE, FEE_INCOME = "bank", "clearing_house", "fee_income"
OPENING_BALANCES, OTHER_PRODUCTS = "opening_balances", "other_products"

_DAY_SETTLED = unchecked(DaySettled)
_NOTHING = _DAY_SETTLED(trading_day=date.min, account="", holder="", type="company")


class Account:
    """An account as it stood at the previous close."""

    def __init__(self, opened: AccountOpened, before: DaySettled | None) -> None:
        self.opened, self.before = opened, before

    def settle(self, market: Market, inputs: AccountDay, delivery: DeliveryEffects) -> DaySettled:
        name, before = self.opened.account, self.before or _NOTHING
        book = TradingBook(name, market, before, inputs)
        book.trade(delivery.exchanged, at_exchange_rates=self._is_cleared_by_a_member)
        closing = book.close(delivery.covered_lots)
        obligations = carried_obligations(before.obligations, delivery.discharged)
        kept_fen, exchange_kept_fen = obligation_margin(obligations, delivery.covered_lots)

        other_fen, other_held_fen, other_margin_fen = passed_through(inputs.other, before, delivery)
        cash = [*self._opening_funds(market), *sorted(map(_cash_movement, inputs.cash))]
        brought_fen = inputs.brought.balance_fen if inputs.brought else 0
        fees_fen = sum(book.fees_fen)
        own = (
            ("close_pnl", CLEARING_HOUSE, closing.close_pnl_fen),
            ("position_pnl", CLEARING_HOUSE, closing.position_pnl_fen),
            ("fees", FEE_INCOME, -fees_fen),
            ("other_products", OTHER_PRODUCTS, other_fen),
        )
        brought = [Movement("brought_forward", OPENING_BALANCES, brought_fen)] if brought_fen else []
        movements = [*brought, *cash, *[Movement(*each) for each in own if each[2]], *delivery.movements]
        equity_fen = before.equity_fen + sum([movement.amount_fen for movement in movements])
        margin_fen = closing.margin_fen + kept_fen
        collateral_fen = self._collateral(market, delivery.lodged_fen, equity_fen, margin_fen)
        available_fen = equity_fen + collateral_fen - margin_fen - other_margin_fen
        opening_fen, cash_fen = before.equity_fen + brought_fen, sum([moved.amount_fen for moved in cash])
        calls = margin_calls(before, market.day, cash_fen, max(-available_fen, 0))
        found = chain(
            breaches.margin_call(name, calls) if calls else (),
            breaches.over_withdrawal(name, inputs.cash, self.before, opening_fen, available_fen)
            if cash
            else (),
            book.breaches,
            self._near_delivery(market, closing.positions),
            delivery.breaches,
        )
        return _DAY_SETTLED(
            trading_day=market.day,
            account=name,
            holder=self.opened.holder,
            type=self.opened.type,
            opening_fen=opening_fen,
            cash_fen=cash_fen,
            close_pnl_fen=closing.close_pnl_fen,
            position_pnl_fen=closing.position_pnl_fen,
            fees_fen=fees_fen,
            delivery_fen=sum([movement.amount_fen for movement in delivery.movements]),
            other_fen=other_fen,
            equity_fen=equity_fen,
            margin_fen=margin_fen,
            other_margin_fen=other_margin_fen,
            collateral_fen=collateral_fen,
            available_fen=available_fen,
            realised_fen=closing.realised_fen,
            floating_fen=sum([position.floating_fen for position in closing.positions]),
            exchange_fees_fen=book.exchange_fees_fen,
            exchange_margin_fen=closing.exchange_margin_fen + exchange_kept_fen,
            other_held_fen=other_held_fen,
            positions=closing.positions,
            obligations=(*obligations, *closing.obligations),
            fill_fees_fen=tuple(book.fees_fen),
            movements=tuple([movement for movement in movements if movement.amount_fen]),
            calls=calls,
            breaches=tuple(found),
        )

    @property
    def _is_cleared_by_a_member(self) -> bool:
        return member_of(self.opened) is not None

    def _opening_funds(self, market: Market) -> Iterator[Movement]:
        funding = market.reference.funding(market.day) if self.before is None else None
        if funding:
            yield Movement("opening_funds", BANK, to_fen(funding.opening_funds[self.opened.type]))

    @staticmethod
    def _collateral(market: Market, lodged_fen: int, equity_fen: int, margin_fen: int) -> int:
        if not lodged_fen:
            return 0
        return usable_collateral(
            market.reference.general_rules(market.day), lodged_fen, equity_fen, margin_fen
        )

    def _near_delivery(self, market: Market, positions: tuple[Position, ...]) -> Iterator[Breach]:
        if near := [each for each in positions if each.contract in market.near_delivery]:
            quotes = market.quotes_for(self.opened.account)
            yield from breaches.odd_positions(self.opened.account, near, market, quotes)
            yield from breaches.person_near_delivery(self.opened, near, quotes)


def member_of(account: AccountOpened) -> str | None:
    """The member that answers to the exchange for the account. A member's own account is its own."""
    return account.member or (account.holder if account.type in ("member", "broker") else None)


def _cash_movement(moved: CashMoved) -> Movement:
    return Movement("cash", BANK, moved.amount_fen, moved.ref or "")
