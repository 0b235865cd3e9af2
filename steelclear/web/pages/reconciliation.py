"""Where outside files disagree with the ledger."""

from dataclasses import replace

from steelclear.messages import say
from steelclear.web.page import Page
from steelclear.web.panels import MEDIUM, Panel, view_panel
from steelclear.web.visit import Visit

_BREAK = "break trading_day account kind contract? ledger outside difference"


def breaks(visit: Visit, account: str | None = None) -> Panel:
    empty = say("No recorded reconciliation has left a break open.")
    panel = view_panel(visit, "breaks", empty, account, columns=f"{_BREAK} cause days_open")
    return replace(panel, title=say("Open breaks"))


def reconciliation(visit: Visit) -> Page:
    columns = f"{_BREAK} status note closed_at operator"
    closed = view_panel(
        visit, "closed_breaks", say("No break has been closed."), columns=columns, searchable=True
    )
    empty = say("No reconciliation has been recorded.")
    reconciled = view_panel(visit, "reconciled", empty, sort="-trading_day", rows=MEDIUM, searchable=True)
    return Page(
        say("Reconciliation"),
        say("Where outside files disagree with the ledger, up to {day}", day=visit.day),
        panels=[replace(breaks(visit), rows=MEDIUM, searchable=True), closed, reconciled],
        notes=[
            say(
                "Breaks are listed here once a reconciliation is recorded: steelclear reconcile FILE --record"
            )
        ],
    )
