"""The list of accounts, and one account."""

from dataclasses import replace

from fastapi import Response
from fastapi.responses import RedirectResponse

from steelclear.messages import joined, say
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.selection import Selected
from steelclear.projections.view import Query
from steelclear.table import Row
from steelclear.web import charts, totals
from steelclear.web.forms import Link
from steelclear.web.page import Page, facts_of
from steelclear.web.pages import books, delivery, overview, reconciliation
from steelclear.web.panels import LONG, Panel, day_by_day, if_any
from steelclear.web.visit import Visit
from steelclear.web.wording import label

_LISTED = "account name? type equity margin available margin_call risk position_pnl fees"
_FLOWS = "opening_balance cash close_pnl position_pnl fees"
_DAILY = f"trading_day {_FLOWS} delivery? other_products? equity margin available risk"
_RARE_FLOWS = ("delivery", "collateral", "other_products", "other_margin")


def accounts(visit: Visit) -> Page:
    panel = Panel(
        "accounts",
        say("Funds and margin"),
        lambda query: totals.named_margin(visit.book, visit.day, query),
        empty=say("No account was open on this day."),
        columns=_LISTED,
        earlier=visit.earlier("margin"),
        rows=LONG,
        searchable=True,
    )
    return Page(say("Accounts"), say("The close of {day}, in yuan", day=visit.day), panels=[panel])


def account(visit: Visit) -> Page | Response:
    name = visit.address.text("account")
    margin = VIEWS["margin"].page(visit.book, Query([visit.day], selected=_only(name)))
    if not margin:
        # A holder, a member or a part of a name: the search finds their accounts.
        return RedirectResponse(visit.address.to("/accounts", **{"accounts.search": name}))
    row, was = margin[0], visit.earlier("margin")(margin)[0]
    flows = " ".join(
        [_FLOWS, *(each for each in _RARE_FLOWS if row[each] or each in was), "realised_pnl floating_pnl"]
    )
    history = VIEWS["margin"].page(
        visit.book, Query(visit.days_back(charts.CHARTED_DAYS), ranged=True, selected=_only(name))
    )
    series = [charts.Series(label(each), each, charts.column(history, each)) for each in ("equity", "margin")]
    chart = charts.line_chart(
        say("Equity and margin"), charts.days_of(history), series, visit.on_day, from_zero=True
    )
    return replace(
        headed(visit, name),
        figures=facts_of(visit, row, "equity margin available margin_call risk", was),
        facts=facts_of(visit, row, flows, was),
        charts=[chart],
        panels=[
            *if_any(
                overview.calls(visit, name),
                overview.breaches(visit, name),
                reconciliation.breaks(visit, name),
            ),
            books.positions_panel(visit, name),
            books.fills_panel(visit, name),
            *if_any(
                delivery.deadlines(visit, name),
                delivery.warrants(visit, name),
                delivery.deliveries(visit, name),
            ),
            day_by_day(visit, "margin", history, _DAILY),
        ],
    )


def headed(visit: Visit, name: str) -> Page:
    """The heading and the tabs that an account's pages share."""
    found = VIEWS["accounts"].page(visit.book, Query([visit.day], selected=_only(name)))
    opened: Row = found[0] if found else {}
    parts = [opened.get("name"), label(str(opened.get("type", "")), "type")]
    parts += [
        joined(" ", [label(each), str(opened[each])])
        for each in ("holder", "member")
        if opened.get(each) not in (None, name)
    ]
    paths = {
        "/account": say("Summary"),
        "/account/statement": say("Statement"),
        "/account/explanation": say("Explanation"),
        "/account/changes": say("Restatements"),
    }
    tabs = [
        Link(text, visit.address.to(path, account=name), path == visit.address.path)
        for path, text in paths.items()
    ]
    tabs.append(Link(say("Events"), visit.address.to("/events", subject=name)))
    return Page(
        say("Account {account}", account=name),
        joined(" · ", (str(part) for part in parts if part)),
        tabs=tabs,
    )


def _only(account: str) -> Selected:
    return Selected(accounts=frozenset([account]))
