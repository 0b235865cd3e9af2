"""Which buyer gets which warrant. The exchange publishes principles but no algorithm, so this is ours."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import islice

from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.money import pro_rata
from steelclear.domain.warrant.state import WarrantState


def priority(party: DeliveryState) -> tuple[date, str]:
    """Whoever has held its lots longest comes first. A lot of unknown age is older than any other."""
    return party.held_since or date.min, party.account


def allocate(
    warrants: Sequence[WarrantState], wanted: Mapping[DeliveryState, int], next_delivery: date
) -> dict[str, DeliveryState]:
    """Each warrant's buyer. `wanted` is in warrants; where there are too few, the last buyers go without."""
    left, served = len(warrants), {}
    for buyer in sorted(wanted, key=priority):
        served[buyer] = min(wanted[buyer], left)
        left -= served[buyer]
    ordered = sorted(warrants, key=lambda each: (each.goods.site or "", each.warrant))
    brief = [each for each in ordered if each.last_valid_day < next_delivery]
    lasting = [each for each in ordered if each.last_valid_day >= next_delivery]
    # In a tie the later buyer takes the brief warrant.
    shares = pro_rata(min(len(brief), sum(served.values())), served, in_a_tie=reversed(served))
    rest = {buyer: count - shares[buyer] for buyer, count in served.items()}
    return _by_site(brief, shares) | _by_site(lasting, rest)


def _by_site(
    warrants: Sequence[WarrantState], counts: Mapping[DeliveryState, int]
) -> dict[str, DeliveryState]:
    """Wishes are met first. The rest go in order of site, so each buyer has few places to collect from."""
    by_site: dict[str | None, deque[str]] = defaultdict(deque)
    for each in warrants:
        by_site[each.goods.site].append(each.warrant)
    given: dict[str, DeliveryState] = {}
    wanted = dict(counts)
    for buyer, count in counts.items():
        there = by_site[buyer.wish] if buyer.wish else deque()
        wished = [there.popleft() for _ in range(min(count, len(there)))]
        given |= dict.fromkeys(wished, buyer)
        wanted[buyer] -= len(wished)
    rest = iter([each.warrant for each in warrants if each.warrant not in given])
    for buyer, count in wanted.items():
        given |= dict.fromkeys(islice(rest, count), buyer)
    return given
