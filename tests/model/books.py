"""The model's whole job: from the facts, every view of every day, worked out afresh from the first day."""

from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from tests.model import charges, market, risk
from tests.model.clearing import Client
from tests.model.defaults import Defaults
from tests.model.delivery import Deliveries
from tests.model.facts import Account, Cash, Default, Fill, Impossible, Payment, Price, Quota
from tests.model.quotas import Quotas
from tests.model.warrants import Warrants

COLUMNS = {
    "contracts": "contract phase listed last_trading_day settlement margin_rate hedge_margin_rate "
    "next_limit_up next_limit_down delivery_price",
    "margin": "account opening_balance cash close_pnl position_pnl fees delivery equity margin available "
    "margin_call risk realised_pnl floating_pnl collateral",
    "positions": "account contract side purpose lots",
    "fills": "account trade_id contract side offset price lots fee",
    "limits": "holder contract side lots limit next_limit",
    "breaches": "kind subject contract",
    "journal": "account book amount",
    "warrants": "warrant account product status weight valid_until pickup_day picked_up",
    "deliveries": "account contract side lots weight amount status delivered_lots closed_lots "
    "defaulted_lots open_lots",
    "quotas": "holder contract side purpose period status applied quota lots used remaining",
    "charges": "account kind contract warrant status amount outstanding from_guarantee from_exchange",
}


class Books(NamedTuple):
    views: dict  # day: view: rows, with the columns above
    clients: list  # and the next two, as the last day left them
    market: dict
    deliveries: Deliveries


def clear(facts, days):
    clients = [Client(facts, account) for account in facts.of(Account)]
    facts.check_accounts(Cash, Fill)
    if {row.holder for row in facts.of(Quota)} - {account.holder for account in facts.of(Account)}:
        raise Impossible("a quota of a holder that has no account")
    facts.check_open_days(Cash, Fill, Price, Quota)
    views, closes, quotas, reserves = {}, {}, Quotas(), risk.Reserves()
    warrants = Warrants(facts, clients, charges.Charges(facts))
    deliveries = Deliveries(warrants, warrants.charges)
    for day in days:
        yesterday, calendar = closes, facts.calendar(day)
        closes = {
            c: market.close(facts, c, day, yesterday.get(c), days[0]) for c in calendar.contracts_alive(day)
        }
        for client in clients:
            client.open_day(day)
            client.trade(closes, yesterday)
        quotas.hear(facts, day)
        quotas.count(clients, day, yesterday)
        _deliver(facts, day, clients, closes, deliveries)
        for client in clients:
            client.margin, client.exchange_margin = (
                client.position_margin(closes, deliveries.covered(client, day), at_exchange)
                + deliveries.margin(client, day, at_exchange)
                for at_exchange in (False, True)
            )
            client.collateral = warrants.collateral(client, client.margin)
            client.available = client.equity + client.collateral - client.margin
        views[day] = _views(day, calendar, clients, closes, yesterday, deliveries, quotas, reserves)
    return Books(views, clients, closes, deliveries)


def _deliver(facts, day, clients, closes, deliveries):
    """The day's warrants, then expiries, defaults and deliveries, then payments of charges."""
    warrants, calendar = deliveries.warrants, facts.calendar(day)

    def carry_out(step, rows):
        for row in rows:
            try:
                step(row)
            except Impossible as fault:
                if row.identity not in facts.overtaken:
                    fault.row = row
                    raise
                if concerns_an_account(row):
                    warrants.breaches.add(("row_passed_over", None, None))

    def concerns_an_account(row):
        name = row.charge.partition("/")[0] if isinstance(row, Payment) else getattr(row, "warrant", None)
        return getattr(row, "account", None) or (name in warrants and warrants[name].account)

    def default(row):
        if row.contract not in defaults:
            raise Impossible(f"{row} comes before the last delivery day")
        defaults[row.contract].record(row)

    def unless_for_the_buyer(row):
        code = row.warrant in warrants and warrants[row.warrant].contract
        sellers = row.contract or row.action == "withdraw"
        if code and day == calendar.delivery_day(code) and not sellers:
            waiting.append(row)
        else:
            warrants.carry_out(row)

    waiting = []
    warrants.open_day(day)
    carry_out(unless_for_the_buyer, warrants.rows())
    for code, close in closes.items():
        if day == calendar.last_day(code):
            for client in clients:
                deliveries.expire(client, code, close)
        if day >= calendar.last_day(code):
            deliveries.check_offers(code)
        if day == calendar.delivery_day(code):
            deliveries.close_undeliverable(code, close.delivery_price)
    prices = {d.contract: d.price for d in deliveries.obligations if day >= calendar.delivery_day(d.contract)}
    defaults = {code: Defaults(deliveries, code, price) for code, price in prices.items()}
    carry_out(default, sorted(facts.due(Default, day), key=lambda row: row.identity))
    for code, price in prices.items():
        if day == calendar.delivery_day(code):
            deliveries.deliver(code, price)
        defaults[code].pair()
    carry_out(warrants.carry_out, waiting)
    warrants.close_day()
    payments = sorted(
        facts.due(Payment, day), key=lambda row: (charges.ACTIONS.index(row.action), row.charge)
    )
    carry_out(deliveries.charges.carry_out, payments)


def _views(day, calendar, clients, closes, yesterday, deliveries, quotas, reserves):
    limits = list(risk.limits(clients, day, calendar, closes, yesterday, quotas))
    return {
        "contracts": [_contract(code, day, calendar, close) for code, close in closes.items()],
        "margin": [_margin(client) for client in clients],
        "positions": [(c.name, *key, len(lots)) for c in clients for key, lots in c.lots.items()],
        "fills": [
            (f.account, str(f.trade_id), f.contract, f.side, f.offset, f.price, f.lots, fee)
            for client in clients
            for f, fee in client.fills
        ],
        "limits": limits,
        "quotas": list(quotas.rows(day, calendar)),
        "charges": list(deliveries.charges.rows()),
        "breaches": {
            *quotas.breaches(day, calendar),
            *deliveries.warrants.breaches,
            *risk.limit_breaches(day, calendar, limits),
            *risk.market_breaches(day, calendar, closes, yesterday),
            *reserves.settle(clients),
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
            (name, w.owner, w.goods.product, w.status, w.goods.weight, w.valid_until, *_pickup(w.pickup))
            for name, w in deliveries.warrants.items()
        ],
        "deliveries": [_delivery(due, day) for due in deliveries.obligations],
    }


def _pickup(pickup):
    return (pickup.day, pickup.goods.weight - pickup.left) if pickup else (None, None)


def _delivery(due, day):
    lots = (due.delivered, due.closed, due.defaulted, due.open)
    return due.client.name, due.contract, due.side, due.lots, due.weight, due.amount, due.status(day), *lots


def _contract(code, day, calendar, close):
    dates = (calendar.phase(code, day), calendar.listing_day(code), calendar.last_day(code))
    rates = (close.rate, close.hedge_rate)
    return code, *dates, close.settlement, *rates, close.up, close.down, close.delivery_price


def _margin(client):
    lines, equity, margin = client.lines, client.equity, client.margin
    if equity > 0:
        ratio = (margin / equity).quantize(Decimal("0.0001"), ROUND_HALF_UP)
    else:
        ratio = None if margin else 0
    moves = (lines["cash"], lines["close_pnl"], lines["position_pnl"], -lines["fees"], lines["delivery"])
    levels = (equity, margin, client.available, max(0, -client.available), ratio)
    return client.name, client.opening, *moves, *levels, client.realised, client.floating, client.collateral
