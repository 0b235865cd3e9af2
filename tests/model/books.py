"""The model's whole job: from the facts, every view of every day, worked out afresh from the first day."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from tests.model import market, risk, rules
from tests.model.clearing import Client
from tests.model.delivery import Deliveries
from tests.model.facts import Account, Cash, Fill, Impossible, Instruction

COLUMNS = {
    "contracts": "contract phase listed last_trading_day settlement margin_rate hedge_margin_rate "
    "next_limit_up next_limit_down delivery_price",
    "margin": "account opening_balance cash close_pnl position_pnl fees delivery equity margin available "
    "margin_call risk realised_pnl floating_pnl",
    "positions": "account contract side purpose lots",
    "fills": "account trade_id contract side offset price lots fee",
    "limits": "holder contract side lots limit next_limit",
    "breaches": "kind subject contract",
    "journal": "account book amount",
    "warrants": "warrant account product status weight valid_until",
    "deliveries": "account contract side lots weight amount status delivered_lots closed_lots open_lots",
}


class Books(NamedTuple):
    views: dict  # day: view: rows, with the columns above
    clients: list  # and the next two, as the last day left them
    market: dict
    deliveries: Deliveries


def clear(facts, days):
    clients = [Client(facts, account) for account in facts.of(Account)]
    if {row.account for row in facts.of(Cash) + facts.of(Fill)} - {client.name for client in clients}:
        raise Impossible("an unknown account")
    views, closes, deliveries, funds = {}, {}, Deliveries(), (Counter(), Counter())
    for day in days:
        yesterday = closes
        closes = {
            c: market.close(facts, c, day, yesterday.get(c), days[0]) for c in rules.contracts_alive(day)
        }
        for client in clients:
            client.open_day(day)
            client.trade(closes, yesterday)
        deliveries.instruct(facts.of(Instruction, day), day, clients)
        for code, close in closes.items():
            if day == rules.last_day(code):
                for client in clients:
                    deliveries.expire(client, code, close)
            if day >= rules.last_day(code):
                deliveries.check_offers(code)
            if day == rules.delivery_day(code):
                deliveries.deliver(code, close.delivery_price)
        for client in clients:
            client.margin, client.exchange_margin = (
                client.position_margin(closes, deliveries.covered(client, day), at_exchange)
                + deliveries.margin(client, day, at_exchange)
                for at_exchange in (False, True)
            )
            client.available = client.equity - client.margin
        views[day] = _views(day, clients, closes, yesterday, deliveries, funds)
    return Books(views, clients, closes, deliveries)


def _views(day, clients, closes, yesterday, deliveries, funds):
    limits = list(risk.limits(clients, day, closes, yesterday))
    return {
        "contracts": [_contract(code, day, close) for code, close in closes.items()],
        "margin": [_margin(client) for client in clients],
        "positions": [(c.name, *key, len(lots)) for c in clients for key, lots in c.lots.items()],
        "fills": [
            (f.account, str(f.trade_id), f.contract, f.side, f.offset, f.price, f.lots, fee)
            for client in clients
            for f, fee in client.fills
        ],
        "limits": limits,
        "breaches": {
            *risk.limit_breaches(day, limits),
            *risk.market_breaches(day, closes, yesterday),
            *risk.reserve_breaches(clients, *funds),
            *(found for client in clients for found in risk.account_breaches(client, day, yesterday)),
            *(
                ("delivery_open", d.client.name, d.contract)
                for d in deliveries.obligations
                if d.status(day) == "open"
            ),
        },
        "journal": [
            (c.name, book, amount)
            for c in clients
            for book, amount in {f"client:{c.name}": c.equity - c.opening, **c.other_books}.items()
            if amount
        ],
        "warrants": [
            (name, w.owner, w.goods.product, w.status, w.goods.weight, w.valid_until)
            for name, w in deliveries.warrants.items()
        ],
        "deliveries": [
            (
                d.client.name,
                d.contract,
                d.side,
                d.lots,
                d.weight,
                d.amount,
                d.status(day),
                d.delivered,
                d.closed,
                d.open,
            )
            for d in deliveries.obligations
        ],
    }


def _contract(code, day, close):
    dates = (rules.phase(code, day), rules.listing_day(code), rules.last_day(code))
    return (
        code,
        *dates,
        close.settlement,
        close.rate,
        close.hedge_rate,
        close.up,
        close.down,
        close.delivery_price,
    )


def _margin(client):
    lines, equity, margin = client.lines, client.equity, client.margin
    if equity > 0:
        ratio = (margin / equity).quantize(Decimal("0.0001"), ROUND_HALF_UP)
    else:
        ratio = None if margin else 0
    return (
        *(
            client.name,
            client.opening,
            lines["cash"],
            lines["close_pnl"],
            lines["position_pnl"],
            -lines["fees"],
        ),
        *(lines["delivery"], equity, margin, client.available, max(0, -client.available), ratio),
        *(client.realised, client.floating),
    )
