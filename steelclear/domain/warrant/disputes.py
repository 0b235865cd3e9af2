"""Claims about delivered goods, each within its own window, and the exchange's decision on them."""

from dataclasses import replace

from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import DisputeDecided, DisputeRaised
from steelclear.domain.warrant.inputs import ClaimRecorded, Objection, RulingRecorded
from steelclear.domain.warrant.state import ClaimWindow, Dispute
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import say, term
from steelclear.messages.citations import citation


def claim(warrant: Warrant, today: WarrantDay, told: ClaimRecorded) -> Outcomes:
    """An expired warrant can still be disputed: the seller answers for the goods all the same."""
    state = warrant.state
    if state.dispute and state.dispute.status == "open":
        raise Objection(say("warrant {warrant} is already in dispute", warrant=warrant.id), may_be_early=True)
    dispute = Dispute(ground=told.ground, status="open", inspection=told.inspection)
    objections = today.product(warrant.product).rules.objections
    if objections and told.ground in ("packaging", "surface"):
        yield warrant.step(today, DisputeRaised, dispute=replace(dispute, status="objection"))
        return
    window = _open_window(warrant, today, told)
    figures = {"ground": term(told.ground, "ground"), "warrant": warrant.id, "rule": citation(window.rule)}
    if told.day > window.until:
        cause = say(
            "the {ground} claim on warrant {warrant} is late: it was made on {day}, and due "
            "by {until} ({rule})",
            day=told.day,
            until=window.until,
            **figures,
        )
        today.object_to(Objection(cause))
    if window.goods_in_store and state.status == "collected":
        cause = say(
            "the {ground} claim on warrant {warrant} cannot be heard, as the goods have left "
            "the warehouse ({rule})",
            **figures,
        )
        raise Objection(cause)
    if not told.inspection:
        cause = say(
            "the {ground} claim on warrant {warrant} needs a designated inspector's report: "
            "give inspection ({rule})",
            **figures,
        )
        raise Objection(cause)
    yield warrant.step(today, DisputeRaised, dispute=dispute)


def _open_window(warrant: Warrant, today: WarrantDay, told: ClaimRecorded) -> ClaimWindow:
    """A claim can be made only once the goods have been handed over."""
    window = warrant.state.claims
    if window and told.day >= window.delivered:
        return window
    if window and warrant.state.pickup and window.contract is None:
        cause = say(
            "the pick-up of warrant {warrant} is not finished, so a claim can be made from {day} ({rule})",
            warrant=warrant.id,
            day=window.delivered,
            rule=citation(window.rule),
        )
        today.object_to(Objection(cause, may_be_early=True))
        return window
    cause = say(
        "the {ground} claim on warrant {warrant} follows no delivery, exchange or "
        "finished pick-up by its owner",
        ground=term(told.ground, "ground"),
        warrant=warrant.id,
    )
    raise Objection(cause, may_be_early=True)


def decide(warrant: Warrant, today: WarrantDay, told: RulingRecorded) -> Outcomes:
    """Any award may fall on another account, so the delivery book charges it."""
    dispute, product = warrant.state.dispute, today.product(warrant.product)
    if dispute is None or dispute.status not in ("open", "objection"):
        cause = say("warrant {warrant} has no dispute to decide", warrant=warrant.id)
        raise Objection(cause, may_be_early=True)
    if told.amount_fen and told.action == "dismiss":
        raise Objection(say("a dismissed claim awards no amount"))
    if told.amount_fen and dispute.status == "objection" and (rule := product.rules.objections):
        cause = say(
            "a {ground} objection is no default, so the exchange awards nothing for it",
            ground=term(dispute.ground, "ground"),
        )
        raise product.objection(cause, rule)
    decided = replace(dispute, status="upheld" if told.action == "uphold" else "dismissed")
    yield warrant.step(today, DisputeDecided, dispute=decided)
