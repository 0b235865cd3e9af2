"""Warrants, deliveries, their charges, and what falls due."""

from dataclasses import replace

from steelclear.messages import say
from steelclear.projections.deadlines import Deadlines
from steelclear.projections.view import Query
from steelclear.table import Table
from steelclear.web.page import Page
from steelclear.web.panels import Panel, view_panel
from steelclear.web.visit import Visit

_MOST_NAMED = 500


def deadlines(visit: Visit, account: str | None = None) -> Panel:
    return view_panel(
        visit,
        "deadlines",
        say("Nothing falls due."),
        account,
        columns="due kind account? contract? warrant? detail rule overdue?",
    )


def everyones_deadlines(visit: Visit) -> Panel:
    """A download names every account. A page does not, for a contract that many hold."""
    panel = deadlines(visit)

    def load(query: Query) -> Table:
        brief = Deadlines(most_named=_MOST_NAMED)
        return brief.page(visit.book, replace(query, days=[visit.day])) if query.limit else panel.load(query)

    return replace(panel, load=load)


def deliveries(visit: Visit, account: str | None = None, contract: str | None = None) -> Panel:
    columns = (
        "account contract side lots weight delivery_price amount status delivered? defaulted_lots? open_lots?"
    )
    empty = say("No lots have been held to expiry.")
    return view_panel(visit, "deliveries", empty, account, contract, columns=columns, searchable=True)


def warrants(visit: Visit, account: str | None = None) -> Panel:
    columns = "warrant account product kind site? weight status valid_until contract? dispute?"
    empty = say("No warrant has been recorded.")
    return view_panel(visit, "warrants", empty, account, columns=columns, searchable=True)


def delivery(visit: Visit) -> Page:
    columns = "arose kind payer payee amount outstanding status warrant? detail rule"
    charges = view_panel(visit, "charges", say("No charge has arisen."), columns=columns, searchable=True)
    subtitle = say("The close of {day}, in tonnes and yuan", day=visit.day)
    return Page(
        say("Warrants and deliveries"), subtitle, panels=[warrants(visit), deliveries(visit), charges]
    )
