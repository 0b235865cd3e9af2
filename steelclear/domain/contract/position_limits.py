"""A contract's position limits, by phase and open interest."""

from datetime import date

from steelclear.domain.contract.events import Caps
from steelclear.domain.contract.life import Life
from steelclear.domain.money import round_down
from steelclear.rulebooks.model import Rulebook
from steelclear.rulebooks.risk import Cap, PhaseCaps


def two_sided(rules: Rulebook, published: int | None, day: date) -> int | None:
    if published is None or day <= rules.open_interest.two_sided_through:
        return published
    return published * 2


def phase_caps(life: Life, day: date) -> PhaseCaps | None:
    """None once the contract has stopped trading."""
    rule = life.rules.position_limits
    by_phase = {
        "general": rule.general,
        "pre_delivery": rule.pre_delivery,
        "delivery_month": rule.delivery_month,
    }
    return by_phase.get(life.phase(day))


def caps_on(life: Life, day: date, two_sided_open_interest: int | None) -> Caps | None:
    rule, caps = life.rules.position_limits, phase_caps(life, day)
    if caps is None:
        return None
    basis = (
        None if two_sided_open_interest is None else two_sided_open_interest * rule.open_interest_sides // 2
    )

    def lots(cap: Cap) -> int | None:
        if cap.share is not None and basis is not None and basis >= rule.open_interest_from:
            return round_down(basis, cap.share)
        return cap.lots

    return Caps(lots(caps.client), lots(caps.member), lots(caps.broker), basis)
