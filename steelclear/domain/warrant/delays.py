"""What each side's delay in a pick-up costs it (RB art. 32 to 35)."""

from datetime import date
from decimal import Decimal

from steelclear.domain.money import apply_rate, to_fen, value_of_weight
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.state import WarrantState
from steelclear.messages import say


def late_collection(today: WarrantDay, state: WarrantState, late: list[tuple[int, int]]) -> Owed:
    rule = today.product(state.goods.product).rules.late_collection
    fen = value_of_weight(to_fen(rule.per_tonne_day), sum(kg * days for kg, days in late))
    detail = recorded("sum", addends=[_days_late(rule.per_tonne_day, kg, days) for kg, days in late])
    return Owed(state, "late_collection", fen, detail, rule)


def _days_late(per_tonne_day: Decimal, weight_kg: int, days: int) -> str:
    if days == 1:
        return recorded("one_day_late", per_tonne_day=per_tonne_day, weight_kg=weight_kg)
    return recorded("days_late", per_tonne_day=per_tonne_day, weight_kg=weight_kg, days=days)


def uncollected(today: WarrantDay, state: WarrantState, left_kg: int) -> Owed:
    rule = today.product(state.goods.product).rules.uncollected
    detail = recorded("by_weight", per_tonne=rule.per_tonne, weight_kg=left_kg)
    return Owed(state, "uncollected", value_of_weight(to_fen(rule.per_tonne), left_kg), detail, rule)


def late_shipment(today: WarrantDay, state: WarrantState, late: list[tuple[int, int]]) -> Owed:
    rule, late_kg = today.product(state.goods.product).rules.late_shipment, sum(kg for kg, _ in late)
    detail = recorded("by_weight", per_tonne=rule.per_tonne, weight_kg=late_kg)
    return Owed(state, "late_shipment", -value_of_weight(to_fen(rule.per_tonne), late_kg), detail, rule)


def refund(today: WarrantDay, state: WarrantState, left_kg: int, ends: date) -> Owed:
    """At the price of the last trading day before day 16."""
    rule = today.product(state.goods.product).rules.termination
    needed_for = say("the refund on warrant {warrant}", warrant=state.warrant)
    code, price_fen = today.nearest_month(state.goods.product, needed_for, today.calendar.on_or_before(ends))
    detail = recorded("refund", price_fen=price_fen, contract=code, weight_kg=left_kg, rate=rule.refund)
    return Owed(
        state, "termination", -value_of_weight(apply_rate(price_fen, rule.refund), left_kg), detail, rule
    )
