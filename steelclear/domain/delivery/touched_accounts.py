"""The accounts that warrant and delivery business may touch, and that must therefore be cleared together."""

from collections.abc import Iterable, Iterator

from steelclear.domain.delivery.book import LastSteps
from steelclear.domain.delivery.claims import parties_to
from steelclear.domain.delivery.day import accounts_named
from steelclear.domain.delivery.inputs import ChargeStepRecorded
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Event
from steelclear.domain.warrant.day import UNDER_WAY
from steelclear.domain.warrant.inputs import ClaimRecorded, RulingRecorded, WarrantInstruction
from steelclear.domain.warrant.state import WarrantState

_State = WarrantState | DeliveryState | ChargeState | None


def touched_accounts(before: LastSteps, since: Iterable[Event]) -> set[str]:
    """After a close, given every row and step since. A warrant that lies idle does nothing to its owner."""
    accounts: set[str] = set()
    states = list(_under_way(before))
    for event in since:
        accounts.update(accounts_named(event))
        states += _reached_by(before, event)
    return accounts | {each.account for each in states if each and each.account}


def _under_way(before: LastSteps) -> Iterator[_State]:
    yield from (each for each in before.warrants.live.values() if each.status in UNDER_WAY)
    yield from before.deliveries.live.values()
    for contract in {each.contract for each in before.deliveries.live.values() if each.due}:
        yield from before.deliveries.named_from(f"{contract}/")


def _reached_by(before: LastSteps, row: Event) -> Iterator[_State]:
    if isinstance(row, WarrantInstruction):
        yield before.warrants.get(row.warrant)
    if isinstance(row, ClaimRecorded | RulingRecorded):
        yield from parties_to(before.deliveries, row.warrant)
    if isinstance(row, ChargeStepRecorded):
        yield before.charges.get(row.charge)
        yield from map(before.warrants.get, (row.charge.partition("/")[0], row.charge.rpartition("/")[0]))
