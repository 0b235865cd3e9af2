"""Claims about delivered goods, each within its own window, and the exchange's decision on them."""

from dataclasses import replace

from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import DisputeDecided, DisputeRaised
from steelclear.domain.warrant.inputs import ClaimRecorded, Objection, RulingRecorded
from steelclear.domain.warrant.state import Dispute
from steelclear.domain.warrant.warrant import Outcomes, Warrant


def claim(warrant: Warrant, today: WarrantDay, told: ClaimRecorded) -> Outcomes:
    """An expired warrant can still be disputed: the seller answers for the goods all the same."""
    state, what = warrant.state, f"the {told.ground} claim on warrant {warrant.id}"
    if state.dispute and state.dispute.status == "open":
        raise Objection(f"warrant {warrant.id} is already in dispute", may_be_early=True)
    dispute = Dispute(ground=told.ground, status="open", inspection=told.inspection)
    objections = today.product(warrant.product).rules.objections
    if objections and told.ground in ("packaging", "surface") and warrant.owner():
        yield warrant.step(today, DisputeRaised, dispute=replace(dispute, status="objection"))
        return
    window = state.claims
    if window is None or told.day < window.delivered:
        raise Objection(f"{what} follows no delivery, exchange or finished pick-up by its owner", True)
    if told.day > window.until:
        raise Objection(
            f"{what} is late: it was made on {told.day}, and due by {window.until} ({window.rule})"
        )
    if window.goods_in_store and state.status == "collected":
        raise Objection(f"{what} cannot be heard, as the goods have left the warehouse ({window.rule})")
    if not told.inspection:
        raise Objection(f"{what} needs a designated inspector's report: give inspection ({window.rule})")
    yield warrant.step(today, DisputeRaised, dispute=dispute)


def decide(warrant: Warrant, today: WarrantDay, told: RulingRecorded) -> Outcomes:
    """Any award may fall on another account, so the delivery book charges it."""
    dispute, product = warrant.state.dispute, today.product(warrant.product)
    if dispute is None or dispute.status not in ("open", "objection"):
        raise Objection(f"warrant {warrant.id} has no dispute to decide", may_be_early=True)
    if told.amount_fen and told.action == "dismiss":
        raise Objection("a dismissed claim awards no amount")
    if told.amount_fen and dispute.status == "objection" and (rule := product.rules.objections):
        cause = f"a {dispute.ground} objection is no default, so the exchange awards nothing for it"
        raise product.objection(cause, rule)
    decided = replace(dispute, status="upheld" if told.action == "uphold" else "dismissed")
    yield warrant.step(today, DisputeDecided, dispute=decided)
