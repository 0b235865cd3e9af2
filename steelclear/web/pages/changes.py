"""What corrections have changed about a day."""

from dataclasses import replace
from datetime import date

from steelclear.audit.diff import diff
from steelclear.ledger.arguments import selection_of
from steelclear.messages import say
from steelclear.projections.log import is_declared_correction, recorded_at
from steelclear.table import Table
from steelclear.web import figure_events, totals
from steelclear.web.page import Page
from steelclear.web.pages.accounts import headed
from steelclear.web.panels import LONG, MEDIUM, Panel, held
from steelclear.web.restated import restating_batches
from steelclear.web.visit import Visit


def of_the_day(visit: Visit) -> Page:
    book = visit.book
    accounts = Panel(
        "restated",
        say("Accounts restated on {day}", day=visit.day),
        lambda query: totals.restated_accounts(book, visit.day, query),
        empty=say("Every account stands as it was first settled."),
        rows=MEDIUM,
        searchable=True,
        leads_to="/account/changes",
    )
    corrections = Table(
        ("batch", "recorded_at", "operator", "reason", "trading_day"),
        (
            (each.batch, recorded_at(each), each.operator, each.reason, _day_of(visit, each.first_position))
            for each in book.log.batches()
            if is_declared_correction(each)
        ),
    )
    every = Panel(
        "corrections",
        say("Every correction in the log"),
        held(corrections),
        empty=say("There has been none."),
        sort="-batch",
    )
    return Page(
        say("Restatements"),
        say("A correction is added to the log, and the earlier figures are kept"),
        panels=[accounts, every],
    )


def _day_of(visit: Visit, position: int) -> date:
    return max(
        date.fromisoformat(figure_events.entry_at(visit.book, position).trading_day),
        visit.book.settled_days[0],
    )


def of_an_account(visit: Visit) -> Page:
    name = visit.address.text("account")
    first = min(restating_batches(visit.book, visit.day, [name]), default=visit.book.batch + 1)
    table = diff(visit.book.connection, visit.day, first - 1, visit.book.batch, selection_of(name))
    panel = Panel(
        "changes",
        say("What changed since {day} was first settled", day=visit.day),
        held(table or Table(table.columns)),
        empty=say("Nothing: it stands as it was first settled."),
        columns="batch trading_day kind subject item before after change file? reason",
        rows=LONG,
    )
    return replace(headed(visit, name), panels=[panel])
