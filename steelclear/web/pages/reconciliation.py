"""Where outside files disagree with the ledger."""

from dataclasses import replace
from functools import partial

from steelclear.messages import say
from steelclear.table import Row
from steelclear.web.forms import Link
from steelclear.web.page import Page
from steelclear.web.panels import MEDIUM, Panel, view_panel
from steelclear.web.visit import Visit

_BREAK = "break trading_day account kind contract? ledger outside difference"


def breaks(visit: Visit, account: str | None = None) -> Panel:
    empty = say("No recorded reconciliation has left a break open.")
    panel = view_panel(visit, "breaks", empty, account, columns=f"{_BREAK} cause days_open")
    return replace(panel, title=say("Open breaks"), actions=partial(_action, visit, say("Close")))


def _action(visit: Visit, text: str, row: Row) -> list[Link]:
    return (
        [Link(text, visit.address.live("/break", number=row["break"]))] if visit.caller.may("clerk") else []
    )


def reconciliation(visit: Visit) -> Page:
    columns = f"{_BREAK} status note closed_at operator"
    closed = view_panel(
        visit, "closed_breaks", say("No break has been closed."), columns=columns, searchable=True
    )
    closed = replace(closed, actions=partial(_action, visit, say("Reopen")))
    empty = say("No reconciliation has been recorded.")
    reconciled = view_panel(visit, "reconciled", empty, sort="-trading_day", rows=MEDIUM, searchable=True)
    upload = Link(say("Reconcile files"), visit.address.live("/upload", kind="reconcile"))
    return Page(
        say("Reconciliation"),
        say("Where outside files disagree with the ledger, up to {day}", day=visit.day),
        panels=[replace(breaks(visit), rows=MEDIUM, searchable=True), closed, reconciled],
        actions=[upload] if visit.caller.may("clerk") else [],
        notes=[say("Breaks and clean days are listed here once a clerk has recorded a reconciliation.")],
    )
