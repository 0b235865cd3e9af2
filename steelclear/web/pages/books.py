"""The pages that are views and nothing more."""

from datetime import date
from functools import partial

from steelclear.messages import say
from steelclear.table import Row
from steelclear.web.forms import Link
from steelclear.web.page import Page
from steelclear.web.panels import LONG, MEDIUM, SHORT, Panel, view_panel
from steelclear.web.visit import Visit


def positions_panel(visit: Visit, account: str | None = None, contract: str | None = None) -> Panel:
    varying = [name for name, only in (("account", account), ("contract", contract)) if not only]
    return view_panel(
        visit,
        "positions",
        say("No lots were held at this close."),
        account,
        contract,
        columns=" ".join([*varying, "side purpose lots mark position_pnl floating_pnl margin_rate margin"]),
        sort="-lots" if contract else None,
        rows=SHORT if account or contract else MEDIUM,
        searchable=not account,
    )


def fills_panel(visit: Visit, account: str | None = None) -> Panel:
    return view_panel(
        visit,
        "fills",
        say("Nothing was traded on this day."),
        account,
        columns=("" if account else "account ")
        + "trade_id time? contract side offset purpose price lots fee forced?",
        rows=SHORT if account else MEDIUM,
        # Fills are read from the log, so sorting everyone's would mean reading the whole day.
        sortable=account is not None,
        actions=partial(fill_actions, visit, visit.day),
    )


def fill_actions(visit: Visit, day: date | None, row: Row) -> list[Link]:
    named = {name: row[name] for name in ("account", "trade_id", "side")}
    url = visit.address.live("/enter", kind="fill", day=row.get("trading_day", day), **named)
    return [Link(say("Amend or cancel"), url)] if visit.caller.may("clerk") else []


def positions(visit: Visit) -> Page:
    panels = [positions_panel(visit), fills_panel(visit)]
    return Page(say("Positions and fills"), say("The close of {day}, in yuan", day=visit.day), panels=panels)


def journal(visit: Visit) -> Page:
    panel = view_panel(
        visit,
        "journal",
        say("No money moved on this day."),
        columns="account entry book ref? amount",
        rows=LONG,
        sortable=False,
    )
    return Page(say("Journal"), say("The double entries of {day}, in yuan", day=visit.day), panels=[panel])


def market(visit: Visit) -> Page:
    panels = [
        view_panel(visit, "market", say("No contract was listed on this day.")),
        view_panel(visit, "ranking", say("No account was open on this day."), searchable=True),
        view_panel(visit, "orders", say("No order was placed on this day."), rows=MEDIUM, searchable=True),
    ]
    return Page(say("Orders and ranking"), say("The close of {day}, in yuan", day=visit.day), panels=panels)
