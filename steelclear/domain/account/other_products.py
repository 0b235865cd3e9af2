"""Other products' totals, which pass from a statement through the account."""

from typing import NamedTuple

from steelclear.domain.account.day import DeliveryEffects
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import OtherProductsReported


class OtherProducts(NamedTuple):
    flow_fen: int  # the day's change in equity
    held_fen: int  # floating profit and pledges
    margin_fen: int


def other_products(
    reported: OtherProductsReported | None, before: DaySettled, delivery: DeliveryEffects
) -> OtherProducts:
    """Levels stand until the next statement. A delivery that the ledger clears itself counts once."""
    if reported is None:
        return OtherProducts(0, before.other_held_fen, before.other_margin_fen)
    owed = {obligation.contract for obligation in before.obligations}
    lots_left = delivery.exchanged or any(position.contract in owed for position in before.positions)
    own_fen = reported.delivery_pnl_fen if lots_left else 0
    own_fen += reported.delivery_paid_fen if delivery.movements else 0
    held_fen = reported.floating_fen + reported.pledged_fen
    return OtherProducts(
        reported.pnl_fen - own_fen - reported.fees_fen + held_fen - before.other_held_fen,
        held_fen,
        reported.margin_fen - (reported.delivery_margin_fen if owed else 0),
    )
