"""Claims about delivered goods, each within its own window, and the exchange's decision on them."""

from dataclasses import replace

from steelclear.domain.delivery.charges import charge_delivery, charge_pickup
from steelclear.domain.warrant.events import DisputeDecided, DisputeRaised
from steelclear.domain.warrant.inputs import ClaimRecorded, Objection, RulingRecorded
from steelclear.domain.warrant.state import ClaimWindow, Dispute
from steelclear.domain.warrant.warrant import Warrant


def claim(warrant: Warrant, told: ClaimRecorded) -> None:
    """An expired warrant can still be disputed: the seller answers for the goods all the same."""
    state, what = warrant.state, f"the {told.ground} claim on warrant {warrant.name}"
    if state.dispute and state.dispute.status == "open":
        raise Objection(f"warrant {warrant.name} is already in dispute", may_be_early=True)
    dispute = Dispute(ground=told.ground, status="open", inspection=told.inspection)
    if warrant.rules.objections and told.ground in ("packaging", "surface") and warrant.owner:
        warrant.record(DisputeRaised, replace(state, dispute=replace(dispute, status="objection")))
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
    warrant.record(DisputeRaised, replace(state, dispute=dispute))


def decide(warrant: Warrant, told: RulingRecorded) -> None:
    state, dispute = warrant.state, warrant.state.dispute
    if dispute is None or dispute.status not in ("open", "objection"):
        raise Objection(f"warrant {warrant.name} has no dispute to decide", may_be_early=True)
    if told.amount_fen and told.action == "dismiss":
        raise Objection("a dismissed claim awards no amount")
    if told.amount_fen and dispute.status == "objection" and (rule := warrant.rules.objections):
        cause = f"a {dispute.ground} objection is no default, so the exchange awards nothing for it"
        raise warrant.product.objection(cause, rule)
    decided = replace(dispute, status="upheld" if told.action == "uphold" else "dismissed")
    warrant.record(DisputeDecided, replace(state, dispute=decided))
    if state.claims and dispute.status == "open":
        _award(warrant, state.claims, told.amount_fen, f"{dispute.ground} claim on warrant {warrant.name}")


def _award(warrant: Warrant, window: ClaimWindow, amount_fen: int, detail: str) -> None:
    """The seller pays the buyer through the clearing house. A factory pays the owner itself."""
    business, rules = warrant.business, warrant.rules
    if window.contract is None:
        charge_pickup(business, warrant.state, "quality_claim", -amount_fen, detail, rules.factory_claims)
        return
    for _, party in sorted(business.deliveries.items()):
        if party.delivered == window.delivered and warrant.name in party.warrants:
            rule = rules.exchange_claims if party.method == "exchange" else rules.warehouse_claims
            paid_fen = amount_fen if party.side == "short" else -amount_fen
            charge_delivery(business, party, "quality_claim", paid_fen, detail, rule)
