"""The coming days, cleared with no trading and no cash, at prices that move once or not at all."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.register import Register
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import Life, product_of
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.money import percent, price, round_down, yuan
from steelclear.messages import joined, say, term

# By contract, by product, or under "" for all. The narrowest applies.
Moves = Mapping[str, Decimal]


def coming_closes(
    reference: Reference, register: Register, day: date, close: Close, days: int, moves: Moves
) -> Iterator[tuple[date, Close]]:
    """The move comes whole on the first day. No day locks, and open interest stays as it is."""
    for ahead in range(days):
        day, prices = reference.calendar.shift(day, 1), {}
        for life in reference.lives(day):
            before = close.contracts.get(life.contract)
            if before and before.settlement_fen and day <= life.last_trading_day:
                move = Decimal(0) if ahead else move_of(life.contract, moves)
                prices[life.contract] = _supposed_price(life, day, before, move)
        close = clear_day(reference, register, day, close, DayInputs(prices))
        yield day, close


def move_of(contract: str, moves: Moves) -> Decimal:
    return next((moves[each] for each in (contract, product_of(contract), "") if each in moves), Decimal(0))


def _supposed_price(life: Life, day: date, before: ContractSettled, move: Decimal) -> PriceRecorded:
    tick_fen = life.rules.contract.tick_fen
    price_fen = max(round_down(before.settlement_fen or 0, 1 + move, tick_fen), tick_fen)
    too_few = len(before.traded_prices_fen) + 1 < (life.rules.delivery_price.mean_of_traded_days or 0)
    return PriceRecorded(
        trading_day=day,
        contract=life.contract,
        settlement_fen=price_fen,
        open_interest=before.open_interest,
        delivery_price_fen=price_fen if too_few else None,
    )


def changes(was: Close, now: Close, account: str) -> Iterator[str]:
    """Why an account's figures differ from the day before."""
    before, after = was.accounts[account], now.accounts[account]
    rates = {each.key: each.margin_rate for each in before.positions}
    for each in after.positions:
        code, old, new = each.contract, was.contracts[each.contract], now.contracts[each.contract]
        if new.settlement_fen != old.settlement_fen:
            yield say("{code} moves to {settlement}", code=code, settlement=price(new.settlement_fen or 0))
        if (rate := rates.get(each.key, each.margin_rate)) != each.margin_rate:
            yield say(
                "{code} margin goes from {rate} to {margin_rate} ({basis})",
                code=code,
                rate=percent(rate),
                margin_rate=percent(each.margin_rate),
                basis=term(each.basis, "margin_basis"),
            )
        if old.relief and not new.relief and _holds_both_sides(after, product_of(code)):
            yield say("{code} leaves larger-side relief", code=code)
        if old.phase != new.phase:
            yield say(
                "{code} enters {phase}, with its position limit", code=code, phase=term(new.phase, "phase")
            )
        if new.trading_day == new.outlook.last_trading_day:
            yield say("{code} expires, and its lots go to delivery", code=code)
    for code in sorted({key.contract for key in rates} - {each.contract for each in after.positions}):
        if not any(each.contract == code for each in after.obligations):
            yield say("{code} is closed out", code=code)
    for moved in after.movements:
        if moved.entry not in ("position_pnl", "close_pnl"):
            entry = joined(" ", filter(None, (term(moved.entry, "entry"), moved.ref.rstrip())))
            yield say("{entry}: {amount:,}", entry=entry, amount=yuan(moved.amount_fen))


def _holds_both_sides(settled: DaySettled, product: str) -> bool:
    return len({each.side for each in settled.positions if product_of(each.contract) == product}) > 1
