"""What a regulator asks about holders over a period."""

from datetime import date

from sqlalchemy import func, select

from steelclear.ledger import showing
from steelclear.ledger.arguments import optional_day, selection_of
from steelclear.messages import say
from steelclear.projections.clearing import MARGIN
from steelclear.projections.view import Query, on_days
from steelclear.table import Table
from steelclear.web.chooser import Choice, Chooser
from steelclear.web.forms import Banner
from steelclear.web.page import Page
from steelclear.web.panels import Panel
from steelclear.web.visit import Visit
from steelclear.web.wording import label

_DAYS_AT_FIRST = 20
_MOST_READ = 100_000  # accounts' days and fills; more would keep the reader waiting


def conduct(visit: Visit) -> Page:
    given = visit.address.given
    holder, contract = given.get("holder"), given.get("contract")
    first = optional_day(given.get("from_day")) or visit.days_back(_DAYS_AT_FIRST)[0]

    def panel(
        view: str, empty: str, columns: str = "", since: date | None = first, of: str | None = contract
    ) -> Panel:
        def load(query: Query) -> Table:
            selection = selection_of(None, holder=holder, contract=of)
            return showing.show(visit.book, view, visit.day, since, query, selection)

        return Panel(view, label(view, "view"), load, empty=empty, columns=columns, searchable=True)

    from_fills = [
        panel("peaks", say("No lots were held or traded on these days.")),
        panel("self_trades", say("No holder traded with itself on these days.")),
    ]
    others = [
        panel("episodes", say("No breach was found on these days.")),
        panel("largest", say("No lots were held at this close."), since=None),
        panel(
            "corrections",
            say("No correction reached these days."),
            "batch recorded_at operator approved_by? reason first_day last_day accounts",
            of=None,
        ),
    ]
    too_many = holder is None and _is_too_much(visit, first)
    narrow = say("These days hold too many fills for one page. Name a holder to see peaks and self-trades.")
    choices = [
        Choice("from_day", say("First day"), "date", first),
        Choice("holder", label("holder"), "text", holder, placeholder=say("every holder")),
        Choice("contract", label("contract"), "text", contract, placeholder=say("every contract")),
    ]
    remark = say(
        "The largest holders are those of the last day. Corrections are listed whatever the contract."
    )
    return Page(
        say("Holders' conduct"),
        say("From {first} to {last}", first=first, last=visit.day),
        banners=[Banner("past", narrow)] if too_many else [],
        choosers=[Chooser(say("Days"), choices, {"": say("Show")}, remark)],
        panels=others if too_many else [*from_fills, *others],
    )


def _is_too_much(visit: Visit, first: date) -> bool:
    table, read = MARGIN.table, 0
    for day in (each for each in visit.book.settled_days if first <= each <= visit.day):
        of_the_day = select(func.sum(table.c.fills + 1)).where(on_days(table, visit.book, Query([day])))
        read += visit.book.connection.scalar(of_the_day) or 0
        if read > _MOST_READ:
            return True
    return False
