"""Episodes: runs of settled days on which the same breach was found."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple


class Episode(NamedTuple):
    kind: str
    subject: str
    contract: str | None
    first_day: date
    last_day: date
    days: int  # trading days, so a holiday neither counts nor ends a run
    cured_on: date | None  # the first settled day without the breach


def episodes(days: Sequence[date], found: Iterable[tuple[date, str, str, str | None]]) -> list[Episode]:
    """Oldest first. `days` are the settled days in order, and `found` is (day, kind, subject, contract)."""
    place = {day: at for at, day in enumerate(days)}
    in_breach: dict[tuple[str, str, str | None], set[int]] = defaultdict(set)
    for day, kind, subject, contract in found:
        in_breach[kind, subject, contract].add(place[day])
    runs = []
    for breach, places in in_breach.items():
        firsts = sorted(at for at in places if at - 1 not in places)
        lasts = sorted(at for at in places if at + 1 not in places)
        for first, last in zip(firsts, lasts, strict=True):
            cured_on = days[last + 1] if last + 1 < len(days) else None
            runs.append(Episode(*breach, days[first], days[last], last - first + 1, cured_on))
    return sorted(runs, key=lambda run: (run.first_day, run.subject, run.kind, run.contract or ""))
