"""The list of contracts, and one contract."""

from dataclasses import replace
from decimal import Decimal

from steelclear.domain.contract.life import Life
from steelclear.domain.money import percent
from steelclear.ledger import contract_calendar
from steelclear.ledger.arguments import contract_of
from steelclear.messages import CHINESE, say
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.selection import Selected
from steelclear.projections.view import Query
from steelclear.table import Table
from steelclear.web import charts
from steelclear.web.forms import Link
from steelclear.web.page import Page, facts_of
from steelclear.web.pages import books, delivery, overview
from steelclear.web.panels import LONG, Panel, day_by_day, held, if_any, view_panel
from steelclear.web.visit import Visit
from steelclear.web.wording import label

_DAILY = "settlement next_limit_down next_limit_up margin_rate margin_basis open_interest? locked?"


def contracts(visit: Visit) -> Page:
    columns = f"contract phase last_trading_day {_DAILY} delivery_price?"
    panel = view_panel(
        visit,
        "contracts",
        say("No contract was listed on this day."),
        columns=columns,
        rows=LONG,
        searchable=True,
    )
    return Page(say("Contracts"), say("The close of {day}, in yuan a tonne", day=visit.day), panels=[panel])


def contract(visit: Visit) -> Page:
    code = contract_of(visit.address.text("contract"))
    life = contract_calendar.life_in(visit.book.reference, code)
    life = visit.book.reference.life(code, visit.day) or life
    alive = list(life.calendar.days(life.listed, life.last_delivery_day))
    days = [day for day in alive if day <= visit.day]
    history = VIEWS["contracts"].page(
        visit.book, Query(days, ranged=True, selected=Selected(contracts=frozenset([code])))
    )
    product = (visit.language == CHINESE and life.rules.name_zh) or life.rules.name.capitalize()
    steps, daily = _steps(visit, life), day_by_day(visit, "contracts", history, f"trading_day phase {_DAILY}")
    page = Page(
        say("Contract {contract}", contract=code),
        say("{product}, for delivery in {month:%Y-%m}", product=product, month=life.month),
        actions=[Link(say("Events"), visit.address.to("/events", subject=code))],
        timeline=charts.timeline(alive, life.phase, visit.day),
        charts=_charts(visit, history) if history else [],
        panels=[steps, daily],
    )
    today = history.holding(row for row in history if row["trading_day"] == visit.day)
    if not today:
        return page
    row, was = today[0], visit.earlier("contracts")(today)[0]
    facts = "phase listed last_trading_day last_delivery_day volume open_interest rulebook"
    facts = " ".join(
        [facts, *(name for name in ("locked", "delivery_price", "provisional", "note") if row[name])]
    )
    return replace(
        page,
        figures=facts_of(
            visit, row, "settlement next_limit_down next_limit_up margin_rate hedge_margin_rate", was
        ),
        facts=facts_of(visit, row, facts, was),
        panels=[
            steps,
            *if_any(overview.breaches(visit, contract=code), delivery.deliveries(visit, contract=code)),
            books.positions_panel(visit, contract=code),
            daily,
        ],
    )


def _steps(visit: Visit, life: Life) -> Panel:
    rows = [
        (day, kind, what, rule, "passed" if day <= visit.day else "ahead")
        for day, kind, what, rule in contract_calendar.steps(life)
    ]
    table = Table(("day", "kind", "step", "rule", "status"), rows)
    return Panel("steps", say("Its life, step by step"), held(table), rows=LONG)


def _charts(visit: Visit, history: Table) -> list[charts.Chart]:
    days = charts.days_of(history)

    def edge(name: str) -> list[Decimal | None]:
        """A day's band was fixed at the settlement before it."""
        return [None, *charts.column(history, name)[:-1]]

    settlement = charts.Series(label("settlement"), "equity", charts.column(history, "settlement"))
    band = charts.Band(say("Price band"), edge("next_limit_down"), edge("next_limit_up"))
    prices = charts.line_chart(
        say("Settlement price and band"), days, [settlement], visit.on_day, band=band, width=charts.HALF
    )
    rates = [
        charts.Series(label(name), look, charts.column(history, name), stepped=True)
        for name, look in (("margin_rate", "margin"), ("next_price_limit", "limit"))
    ]
    margin = charts.line_chart(
        say("Margin rate and price limit"),
        days,
        rates,
        visit.on_day,
        width=charts.HALF,
        written=percent,
        from_zero=True,
    )
    return [prices, margin] if any(settlement.values) else [margin]
