"""Position limits, and the day's findings as (kind, subject, contract)."""

from collections import Counter
from decimal import Decimal

from tests.model import rules

MINIMUM_RESERVES = {"broker": 2_000_000, "member": 500_000}


def limits(clients, day, calendar, market, yesterday, quotas):
    """Each side apart, over a holder's accounts, without hedges. A futures firm also counts its clients'."""
    firms = {client.name for client in clients if client.account.type == "broker"}
    held = Counter()
    for client in clients:
        for (code, side, purpose), lots in client.lots.items():
            for holder in {client.account.holder} | (firms & {client.account.member}):
                if purpose != "hedge":
                    held[holder, code, side] += len(lots)
    for (holder, code, side), lots in held.items():
        interest = yesterday[code].open_interest if code in yesterday else None
        limit = rules.position_limit(code, day, interest, holder in firms)
        coming = rules.position_limit(
            code, calendar.shift(day, 1), market[code].open_interest, holder in firms
        )
        if holder not in firms:  # a firm's limit is on its clients' lots, and no quota adds to it
            limit = quotas.raised(limit, holder, code, side, day)
            coming = quotas.raised(coming, holder, code, side, calendar.shift(day, 1))
        yield holder, code, side, lots, limit, coming if day < calendar.last_day(code) else None


def limit_breaches(day, calendar, limit_rows):
    month_ends = calendar.shift(day, 1).month != day.month
    for holder, code, _, lots, limit, coming in limit_rows:
        if month_ends and coming is not None and lots > coming and (limit is None or coming < limit):
            yield "over_next_limit", holder, code
        if limit is not None and lots > limit:
            yield "over_limit", holder, code
        if limit is not None and lots >= limit * Decimal("0.8"):
            yield "large_trader", holder, code


def market_breaches(day, calendar, market, yesterday):
    for code, close in market.items():
        if day <= calendar.last_day(code):
            if close.settlement and code in yesterday and not yesterday[code].admits(close.settlement):
                yield "settlement_outside_band", code, code
            if close.ruled_price not in (None, close.delivery_price):
                yield "delivery_price_differs", code, code
            if close.locked_days >= 3:
                yield "decision_awaited", code, code


def account_breaches(client, day, yesterday):
    calendar = client.calendar
    if client.available < 0:
        yield "margin_call", client.name, None
    withdrawn = -sum(amount for amount in client.cash if amount < 0)
    deposited = sum(amount for amount in client.cash if amount > 0)
    if withdrawn > max(0, client.opening_available + deposited) and client.available < 0:
        yield "over_withdrawal", client.name, None
    for fill, _ in client.fills:
        code = fill.contract
        if code in yesterday and not yesterday[code].admits(fill.price):
            yield "outside_band", client.name, code
        if (
            fill.purpose != "hedge"
            and day >= rules.delivery_month(code)
            and fill.lots % rules.spec(code).unit
        ):
            yield "lot_multiple", client.name, code
    unhedged = Counter()
    for (code, side, purpose), lots in client.lots.items():
        if purpose != "hedge":
            unhedged[code, side] += len(lots)
        flat_by = calendar.shift(calendar.last_day(code), -5 if code[2:] >= "2311" else -3)
        if client.account.type == "person" and day >= flat_by:
            yield "person_near_delivery", client.name, code
    for (code, _), lots in unhedged.items():
        if calendar.shift(day, 1) >= rules.delivery_month(code) and lots % rules.spec(code).unit:
            yield "lot_multiple", client.name, code  # art. 44


class Reserves:
    """The exchange uses its own rates, and sees no client's cash."""

    def __init__(self):
        self.funds, self.reserves = Counter(), Counter()

    def settle(self, clients):
        """Moves each member on a day, and gives its breaches."""
        for member in (client for client in clients if client.account.type in MINIMUM_RESERVES):
            name, cash, minimum = member.name, member.lines["cash"], MINIMUM_RESERVES[member.account.type]
            cleared = [client for client in clients if client is member or client.account.member == name]
            if self.reserves[name] + max(cash, 0) < minimum:
                for fill, _ in (each for client in cleared for each in client.fills):
                    if fill.offset == "open":
                        yield "opened_below_reserve", name, fill.contract
            self.funds[name] += cash
            for client in cleared:
                gains = sum(client.lines[line] for line in ("close_pnl", "position_pnl", "delivery"))
                self.funds[name] += gains - client.exchange_fees
            tied_up = sum(client.exchange_margin - client.collateral for client in cleared)
            self.reserves[name] = self.funds[name] - tied_up
            if self.reserves[name] < minimum:
                yield "member_reserve", name, None
