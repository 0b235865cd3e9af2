"""What was recorded, settled or not."""

from datetime import date
from functools import partial

from steelclear.ledger import showing
from steelclear.ledger.arguments import optional_day
from steelclear.messages import say
from steelclear.projections.view import Query
from steelclear.table import Table
from steelclear.web.chooser import Choice, Chooser
from steelclear.web.page import Page
from steelclear.web.pages.books import fill_actions
from steelclear.web.panels import Panel
from steelclear.web.visit import Visit
from steelclear.web.wording import label

# Always shown, since a fee of nothing is a figure too.
_FEES = "fee_rate fee_per_lot close_today_fee_rate close_today_fee_per_lot"
_COLUMNS = {
    "cash": "trading_day account movement amount ref?",
    "fills": "trading_day account trade_id time? contract side offset purpose price lots fee? forced?",
    "prices": "trading_day contract settlement volume open_interest locked? delivery_price?",
    "terms": f"from_day account product contract? margin_rate? margin_add? {_FEES}",
    "notices": "from_day until_day? product contract? margin_rate? hedge_margin_rate? price_limit? "
    f"last_trading_day? listed_only? until_unlocked? multiple_grace? decision? {_FEES} "
    "hedge_fee_factor? delivery_fee_per_tonne? standing? source?",
}


def inputs(visit: Visit) -> Page:
    """Its days are its own, since the other pages would refuse an unsettled day that the menu carried."""
    book, (first, last) = visit.book, _days(visit)

    def daily(view: str) -> Panel:
        def load(query: Query) -> Table:
            return showing.show(book, view, last, first, query)

        # Fills are read from the log, so sorting them would mean reading them all.
        empty, sortable = say("Nothing is recorded for these days."), view != "fills"
        actions = partial(fill_actions, visit, last) if view == "fills" else None
        return Panel(
            view,
            label(view, "view"),
            load,
            empty=empty,
            columns=_COLUMNS[view],
            sortable=sortable,
            searchable=True,
            actions=actions,
        )

    def lasting(view: str) -> Panel:
        def load(query: Query) -> Table:
            return showing.show(book, view, query=query)

        empty = say("Nothing is recorded.")
        return Panel(
            view,
            label(view, "view"),
            load,
            empty=empty,
            columns=_COLUMNS[view],
            sort="-from_day",
            searchable=True,
        )

    days = [
        Choice("from_day", say("First day"), "date", first),
        Choice("to_day", say("Last day"), "date", last),
    ]
    remark = say(
        "These days choose the cash, fills and prices. Terms and notices are all listed, future ones too."
    )
    settled = book.last_settled
    return Page(
        say("Recorded inputs"),
        say("Days through {day} are settled.", day=settled) if settled else say("No day is settled yet."),
        choosers=[Chooser(say("Days"), days, {"": say("Show")}, remark)],
        panels=[*map(daily, ("cash", "fills", "prices")), *map(lasting, ("terms", "notices"))],
    )


def _days(visit: Visit) -> tuple[date | None, date | None]:
    """By default the page's day. After the last settled one comes everything that waits to be settled."""
    book, given = visit.book, visit.address.given
    asked_last = optional_day(given.get("to_day"))
    first = optional_day(given.get("from_day")) or asked_last or visit.as_of or book.first_day()
    if asked_last or first is None:
        return first, asked_last
    if "from_day" not in given and visit.as_of != book.last_settled:
        return first, first
    later = (day for aggregate in ("account", "contract") for day in book.log.days(aggregate, first))
    return first, max(later, default=first)
