"""Which buyer gets which warrant. The exchange publishes principles but no algorithm, so this is ours."""

from collections.abc import Mapping, Sequence
from datetime import date

from steelclear.domain.delivery.state import DeliveryState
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
    shares = _pro_rata(min(len(brief), sum(served.values())), served)
    rest = {buyer: count - shares[buyer] for buyer, count in served.items()}
    return _by_site(brief, shares) | _by_site(lasting, rest)


def _pro_rata(count: int, weights: Mapping[DeliveryState, int]) -> dict[DeliveryState, int]:
    """By whole warrants, then by largest remainder. In a tie the later buyer takes the brief warrant."""
    total = sum(weights.values()) or 1
    shares = {buyer: count * weight // total for buyer, weight in weights.items()}
    by_remainder = sorted(
        weights, key=lambda buyer: (count * weights[buyer] % total, priority(buyer)), reverse=True
    )
    for buyer in by_remainder[: count - sum(shares.values())]:
        shares[buyer] += 1
    return shares


def _by_site(
    warrants: Sequence[WarrantState], counts: Mapping[DeliveryState, int]
) -> dict[str, DeliveryState]:
    """Wishes are met first. The rest go in order of site, so each buyer has few places to collect from."""
    pool, wanted, given = {each.warrant: each for each in warrants}, dict(counts), {}
    for wishes_only in (True, False):
        for buyer in counts:
            if wanted[buyer] and (buyer.wish or not wishes_only):
                fitting = [
                    name for name, each in pool.items() if not wishes_only or each.goods.site == buyer.wish
                ]
                for name in fitting[: wanted[buyer]]:
                    given[name] = buyer
                    wanted[buyer] -= 1
                    del pool[name]
    return given
