"""A measured figure beside its target."""

from typing import NamedTuple

_FILLS_A_SECOND = 100_000


class Figure(NamedTuple):
    what: str
    result: str
    target: str = ""
    met: bool | None = None


def at_most(what: str, value: float, limit: float, unit: str, places: int = 2) -> Figure:
    return Figure(what, f"{value:,.{places}f} {unit}", f"at most {limit:,} {unit}", value <= limit)


def speed_up(what: str, times: float, target: float) -> Figure:
    return Figure(what, f"{times:.2f} times", f"{target:.3g} times", times >= target)


def rate(what: str, fills: int, seconds: float) -> Figure:
    result = f"{seconds:.2f} s, {fills / seconds:,.0f} fills/s"
    return Figure(what, result, f"{_FILLS_A_SECOND:,} fills/s", fills / seconds >= _FILLS_A_SECOND)
