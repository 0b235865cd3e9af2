"""Proposals: the list, one with its effect, and the approver's answer."""

from steelclear.errors import Conflict
from steelclear.ledger.draft import needs_approval
from steelclear.messages import say
from steelclear.office import proposals, users
from steelclear.office.users import key_of
from steelclear.store.book import Book
from steelclear.table import Table
from steelclear.web.forms import Banner, Button, Field, Form, Link
from steelclear.web.page import Page, facts_of
from steelclear.web.panels import MEDIUM, Panel, held
from steelclear.web.visit import Visit
from steelclear.web.work.effects import effect_panels
from steelclear.web.work.office import Office, Post

_COLUMNS = "proposal status author proposed_at reason first_day? decided_by? decision_note? batch?"


def proposals_page(_: Office, visit: Visit) -> Page:
    panel = Panel(
        "proposals",
        say("Proposals"),
        held(Table(proposals.Proposal._fields, proposals.proposals(visit.book))),
        empty=say("No correction has been proposed."),
        columns=_COLUMNS,
        sort="-proposal",
        rows=MEDIUM,
        actions=lambda row: [
            Link(say("Look at it"), visit.address.live("/proposal", number=row["proposal"]))
        ],
    )
    is_on = needs_approval(visit.book)
    subtitle = (
        say("A correction waits for an approver.") if is_on else say("A correction needs no second person.")
    )
    switch = (
        Button(say("Stop requiring approval"), "off")
        if is_on
        else Button(say("Require approval of corrections"), "on")
    )
    policy = Form("policy", "/policy", [switch], text=say("A change of this policy is recorded in the log."))
    return Page(
        say("Approvals"), subtitle, panels=[panel], forms=[policy] if visit.caller.may("approver") else []
    )


def proposal_page(office: Office, visit: Visit) -> Page:
    found, caller = proposals.proposal(visit.book, visit.address.number("number")), visit.caller
    shown = "status author proposed_at reason" + (
        "" if found.status == "waiting" else " decided_by decision_note batch"
    )
    title, facts = say("Proposal {number}", number=found.proposal), facts_of(visit, found._asdict(), shown)
    # Working out the effect takes the writer's turn, which a viewer may not.
    if found.status != "waiting" or not caller.may("clerk"):
        return Page(title, facts=facts)
    decides = caller.may("approver") and key_of(caller.name) != key_of(found.author)
    hidden = {"number": found.proposal}
    reason = Field("reason", say("Reason for rejecting"), required=True, wide=True)
    reject = Form("reject", "/proposal", [Button(say("Reject"), "reject")], fields=[reason], hidden=hidden)
    try:
        effect = proposals.effect_now(caller.writer(office.database), found.proposal)
    except Conflict as conflict:
        return Page(
            title, facts=facts, banners=[Banner("bad", str(conflict))], forms=[reject] if decides else []
        )
    banners = [] if decides else [Banner("past", say("It waits for an approver other than its author."))]
    if effect.digest != found.effect:
        banners.append(
            Banner(
                "bad", say("The ledger has changed since this was proposed. Below is what it would do now.")
            )
        )
    approve = Form(
        "approve",
        "/proposal",
        [Button(say("Approve and record"), "approve")],
        hidden={**hidden, "effect": effect.digest},
    )
    return Page(
        title,
        facts=facts,
        banners=banners,
        panels=effect_panels(effect),
        forms=[approve, reject] if decides else [],
    )


def decide(post: Post) -> str:
    number = post.number("number")
    with Book.reading(post.office.database) as book:
        found = proposals.proposal(book, number)
    # A second click finds it decided.
    if found.decided_by != post.caller.name:
        if post.text("step") == "approve":
            proposals.approve(post.writer, number, post.text("effect"))
        else:
            proposals.reject(post.writer, number, post.text("reason"))
    return post.address.live("/proposal", number=number)


def set_policy(post: Post) -> str:
    users.set_policy(post.writer, post.text("step") != "off")
    return post.address.live("/proposals")
