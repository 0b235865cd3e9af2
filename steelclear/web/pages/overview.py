"""The day at a glance."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import cast

from steelclear.formats.output.text import printable
from steelclear.messages import say
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.view import Listing, Query
from steelclear.table import Row
from steelclear.web import charts, totals
from steelclear.web.cells import Cell, cell, events_of
from steelclear.web.page import Fact, Page
from steelclear.web.pages import delivery, reconciliation
from steelclear.web.panels import Panel, view_panel
from steelclear.web.restated import compare
from steelclear.web.visit import Visit
from steelclear.web.wording import label

_RISK_PERCENTS = (0, 25, 50, 80, 100)
_ACCOUNTS_CHARTED = 6
# Each earlier version of the totals is a sum over every account.
_RESTATEMENTS_SUMMED = 3
_SORTED_BY = {"pnl": "position_pnl", "available": "available"}


def overview(visit: Visit) -> Page:
    now, by_risk = totals.day_totals(visit.book, visit.day, _RISK_PERCENTS)
    return Page(
        say("The day at a glance"),
        say("The close of {day}, in yuan", day=visit.day),
        figures=_figures(visit, now),
        charts=[_by_risk(visit, by_risk), _largest(visit)],
        panels=[
            replace(calls(visit), sort="-amount"),
            breaches(visit),
            reconciliation.breaks(visit),
            delivery.everyones_deadlines(visit),
        ],
    )


def calls(visit: Visit, account: str | None = None) -> Panel:
    panel = view_panel(visit, "calls", say("No margin call stands at this close."), account)
    return replace(panel, title=say("Margin calls"))


def breaches(visit: Visit, account: str | None = None, contract: str | None = None) -> Panel:
    return view_panel(visit, "breaches", say("No rule was breached on this day."), account, contract)


def _figures(visit: Visit, now: Row) -> list[Fact]:
    (was,) = compare(
        [now],
        (),
        visit.restated_by[:_RESTATEMENTS_SUMMED],
        lambda batch: [totals.day_totals(visit.book_at(batch), visit.day)[0]],
    )
    remarks = {
        "equity": say("Accounts: {count:,}", count=now["accounts"]),
        "margin_call": say("Accounts short of funds: {count:,}", count=now["called"]),
    }
    return [
        Fact(
            label(name),
            cell(visit, name, now, was.get(name), _accounts(visit, _SORTED_BY.get(name, f"-{name}"))),
            remarks.get(name, ""),
        )
        for name in ("equity", "margin", "available", "pnl", "fees", "margin_call")
    ]


def _accounts(visit: Visit, sort: str) -> str:
    return visit.address.to("/accounts", **{"accounts.sort": sort})


def _by_risk(visit: Visit, counts: list[int]) -> charts.Bars:
    names = [
        say("No margin"),
        *(f"{low}–{high}%" for low, high in pairwise(_RISK_PERCENTS)),
        say("Over 100%"),
    ]
    looks = ["", "", "", "", "warn", "bad"]
    rows = [
        (
            name,
            Decimal(count),
            Cell(f"{count:,}", f"figure {look if count else 'nil'}", _accounts(visit, "-risk")),
        )
        for name, count, look in zip(names, counts, looks, strict=True)
    ]
    return charts.bars(say("Accounts by risk (margin over equity)"), rows)


def _largest(visit: Visit) -> charts.Bars:
    recorded = replace(cast(Listing, VIEWS["margin"]), rows_of=None)  # a dormant account has no margin
    largest = recorded.page(visit.book, Query([visit.day], sort="-margin", limit=_ACCOUNTS_CHARTED))
    rows = [
        (
            printable(str(row["account"])),
            margin,
            cell(visit, "margin", row, was.get("margin"), events_of(visit, row)),
        )
        for row, margin, was in zip(
            largest, charts.column(largest, "margin"), visit.earlier("margin")(largest), strict=True
        )
        if margin
    ]
    return charts.bars(say("Accounts with the most margin"), rows)
