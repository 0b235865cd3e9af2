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
    match life.phase(day):
        case "general":
            return rule.general
        case "pre_delivery":
            return rule.pre_delivery
        case "delivery_month":
            return rule.delivery_month
    return None


def caps_on(life: Life, day: date, two_sided_open_interest: int | None) -> Caps | None:
    rule, caps = life.rules.position_limits, phase_caps(life, day)
    if caps is None:
        return None
    basis = (
        None if two_sided_open_interest is None else two_sided_open_interest * rule.open_interest_sides // 2
    )
    large = basis if basis is not None and basis >= rule.open_interest_from else None
    return Caps(_lots(caps.client, large), _lots(caps.member, large), _lots(caps.broker, large), basis)


def _lots(cap: Cap, large_open_interest: int | None) -> int | None:
    if large_open_interest is None or cap.share is None:
        return cap.lots
    return round_down(large_open_interest, cap.share)
