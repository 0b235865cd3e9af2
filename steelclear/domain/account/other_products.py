"""Other products' totals, which pass from a statement through the account."""

from typing import NamedTuple

from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled


class OtherProducts(NamedTuple):
    flow_fen: int  # the day's change in equity
    held_fen: int  # floating profit and pledges
    margin_fen: int
    pledged_fen: int = 0  # the pledges that the day's statement reports

    def less_pledges(self, collateral_fen: int) -> "OtherProducts":
        fen = min(collateral_fen, self.pledged_fen)
        return OtherProducts(
            self.flow_fen - fen, self.held_fen - fen, self.margin_fen, self.pledged_fen - fen
        )


def held_at_the_open(before: DaySettled | None, inputs: AccountDay) -> int:
    """Other products' floating profit and pledges, less those of lots that the ledger now clears itself."""
    taken_over_fen = inputs.brought.passed_through_fen if inputs.brought else None
    return (before.other_held_fen if before else 0) - (taken_over_fen or 0)


def other_products(inputs: AccountDay, before: DaySettled, delivery: DeliveryEffects) -> OtherProducts:
    """Levels stand until the next statement. A delivery that the ledger clears itself counts once."""
    reported = inputs.other
    if reported is None:
        return OtherProducts(0, before.other_held_fen, before.other_margin_fen)
    owed = {obligation.contract for obligation in before.obligations}
    lots_left = delivery.exchanged or any(position.contract in owed for position in before.positions)
    own_fen = reported.delivery_pnl_fen if lots_left else 0
    if delivery.ended_by_statement:
        # The statement has all of the delivery's money, and the ledger at most a part, such as a fine.
        own_fen += sum(each.amount_fen for each in delivery.movements)
    elif delivery.movements:
        own_fen += reported.delivery_paid_fen
    held_fen = reported.floating_fen + reported.pledged_fen
    return OtherProducts(
        reported.pnl_fen - own_fen - reported.fees_fen + held_fen - held_at_the_open(before, inputs),
        held_fen,
        reported.margin_fen - (reported.delivery_margin_fen if owed else 0),
        reported.pledged_fen,
    )
