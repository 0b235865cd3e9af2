"""The practice market of 2009, from orders to every view. Articles are those of its own rules."""

from collections import Counter, defaultdict
from decimal import ROUND_HALF_UP, Decimal
from operator import attrgetter
from typing import NamedTuple

from tests.model import rules
from tests.model.clearing import SIGN, side_of
from tests.model.facts import Account, Cash, Impossible, Order, Price, Unspecified
from tests.model.matching import OrderBook, Ticket
from tests.model.rules import POINT, ZERO, fen

COLUMNS = {
    "orders": "account order_id time action contract side offset price lots status filled average_price",
    "market": "contract open high low close settlement basis volume open_interest locked "
    "bid bid_lots ask ask_lots",
    "contracts": "contract last_trading_day settlement margin_rate next_limit_up next_limit_down",
    "fills": "account contract side offset price lots fee",
    "positions": "account contract side lots",
    "margin": "account opening_balance cash close_pnl position_pnl fees equity margin available margin_call",
    "limits": "holder contract side lots limit",
    "ranking": "rank account opening_funds withdrawn equity profit return",
    "journal": "account book amount",
}
TONNES, FEE = 10, Decimal("0.0002")  # art. 9
TIERS = {"rb": (750_000, 900_000, 1_050_000), "wr": (450_000, 600_000, 750_000)}  # art. 15
# Art. 20: per cent of the open interest, then lots in the month before delivery and in the delivery month.
LIMITS = {
    "rb": {"broker": (15, 30_000, 6_000), "member": (10, 9_000, 1_800), "client": (5, 3_000, 600)},
    "wr": {"broker": (15, 18_000, 3_600), "member": (10, 6_000, 1_200), "client": (5, 1_800, 360)},
}


class Close(NamedTuple):
    settlement: Decimal | None = None
    last: Decimal | None = None
    open_interest: int = 0
    rate: Decimal | None = None


class Limit(NamedTuple):
    holder: str
    contract: str
    side: str
    lots: int
    limit: int | None


def last_day(calendar, code):
    """The 15th, put off by a holiday, with none of the real market's exceptions (art. 9)."""
    return calendar.on_or_after(rules.delivery_month(code).replace(day=15))


def margin_rate(calendar, code, day, open_interest):
    """The higher of the next day's stage (art. 16) and this close's tier (art. 15)."""

    def start(months_before, nth):
        first = calendar.on_or_after(rules.month_start(rules.delivery_month(code), -months_before))
        return calendar.shift(first, nth - 1)

    stages = {8: start(2, 10), 10: start(1, 1), 15: start(1, 10), 20: start(0, 1)}
    stages[30] = calendar.shift(last_day(calendar, code), -2)
    rates = [7, *(rate for rate, first in stages.items() if calendar.shift(day, 1) >= first)]
    if day >= start(3, 1):
        rates.append((7, 8, 10, 12)[sum(open_interest > tier for tier in TIERS[code[:2]])])
    return max(rates) * POINT


def fee(price, lots):
    return fen(price * lots * TONNES * FEE)


class Trader:
    def __init__(self, account):
        self.account, self.name, self.equity, self.withdrawn = account, account.account, ZERO, ZERO
        self.funds = Decimal(1_000_000 if account.type == "person" else 10_000_000)  # art. 6
        self.lots = defaultdict(list)  # (contract, side, pool): the price from which each lot is marked

    def open_day(self, cash):
        self.opening, self.lines, self.fills = self.equity, defaultdict(Decimal), []
        self.post("cash", cash)

    def post(self, line, amount):
        self.lines[line] += amount
        self.equity += amount

    def fill(self, order, price, lots):
        code, side = order.contract, side_of(order)
        if order.offset == "open":
            self.lots[code, side, "close_today"] += [price] * lots
        else:
            pool = self.lots[code, side, order.offset]
            self.post("close_pnl", (price * lots - sum(pool[:lots])) * TONNES * SIGN[side])
            del pool[:lots]
        self.post("fees", -fee(price, lots))
        self.fills.append((self.name, code, order.side, order.offset, price, lots, fee(price, lots)))

    def held(self):
        held = Counter()
        for (code, side, _), lots in self.lots.items():
            held[code, side] += len(lots)
        return +held

    def gain(self, closes):
        return sum(
            (closes[code].settlement * len(lots) - sum(lots)) * TONNES * SIGN[side]
            for (code, side, _), lots in self.lots.items()
            if lots
        )

    def mark(self, closes, expiring):
        """Lots that expire are closed in cash, at the settlement price (art. 14)."""
        gain = self.gain(closes)
        self.lots = {key: lots for key, lots in self.lots.items() if key[0] not in expiring}
        self.post("close_pnl", gain - self.gain(closes))
        self.post("position_pnl", self.gain(closes))
        held = self.held().items()
        self.lots = defaultdict(list, {(*key, "close"): [closes[key[0]].settlement] * n for key, n in held})


def margin(held, closes):
    return sum(fen(closes[c].settlement * n * TONNES * closes[c].rate) for (c, _), n in held.items())


def net(held):
    return held - Counter(
        {(code, "long" if side == "short" else "short"): n for (code, side), n in held.items()}
    )


class Market:
    def __init__(self, facts):
        self.facts, self.closes, self.views = facts, {}, {}
        self.traders = {account.account: Trader(account) for account in facts.of(Account)}

    def run(self, day):
        self.day, self.calendar, self.tickets, self.books = day, self.facts.calendar(day), [], {}
        codes = (rules.contract_of(product, day, months) for product in TIERS for months in range(13))
        self.codes = [code for code in codes if self._trades(code)]
        for code in self.codes:
            before = self.closes.get(code, Close())
            if reference := before.settlement or self.facts.price(day, code).settlement:
                self.books[code] = OrderBook(reference, before.last or reference)
        forced = list(self._forced_orders())
        for name, trader in self.traders.items():
            amounts = [row.amount for row in self.facts.of(Cash, day) if row.account == name]
            if any(amount > 0 for amount in amounts):
                raise Impossible("funds may not be added (art. 17)")
            trader.withdrawn -= sum(amounts)
            trader.open_day(sum(amounts) + (0 if self.views else trader.funds))
        for order in forced:
            self._place(order, admitted=True)
        for order in sorted(self.facts.of(Order, day), key=lambda order: order.time):
            if order.action == "cancel":
                self._cancel(order)
            else:
                self._place(order, self._admits(order))
        self.views[day] = self._close()

    def _trades(self, code):
        year_before = rules.contract_of(code[:2], rules.delivery_month(code), -12)
        alive = last_day(self.calendar, year_before) < self.day <= last_day(self.calendar, code)
        return alive and code[2:] >= "0908"

    def _place(self, order, admitted):
        self.tickets.append(ticket := Ticket(order, "resting" if admitted else "rejected"))
        if admitted:
            for side, price, lots in self.books[order.contract].match(ticket):
                self.traders[side.account].fill(side, price, lots)

    def _cancel(self, request):
        for ticket in self.tickets:
            if ticket.order.reference == request.reference and ticket.left and _in_hours(request.time):
                ticket.status = "cancelled"
                return
        self.tickets.append(Ticket(request, "rejected"))

    def _admits(self, order):
        book, trader, side = self.books.get(order.contract), self.traders[order.account], side_of(order)
        if not (_in_hours(order.time) and book and book.down <= order.price <= book.up) or order.price % 1:
            return False
        resting = [ticket for ticket in self.tickets if ticket.left]
        kind = attrgetter("contract", "side", "offset")
        alike = [ticket for ticket in resting if kind(ticket.order) == kind(order)]
        if order.offset != "open":
            promised = sum(ticket.left for ticket in alike if ticket.order.account == order.account)
            return promised + order.lots <= len(trader.lots[order.contract, side, order.offset])
        for holder in self._holders(trader):
            names = [name for name, other in self.traders.items() if holder in self._holders(other)]
            lots = sum(self.traders[name].held()[order.contract, side] for name in names)
            lots += sum(ticket.left for ticket in alike if ticket.order.account in names)
            if (limit := self._limit(holder, order.contract)) is not None and lots + order.lots > limit:
                return False
        so_far = {
            code: self.closes[code]._replace(settlement=book.mean or book.reference)
            for code, book in self.books.items()
        }
        opening = [
            (t.order, t.left) for t in resting if (t.order.account, t.order.offset) == (trader.name, "open")
        ]
        needed = sum(
            fen(o.price * lots * TONNES * so_far[o.contract].rate) + fee(o.price, lots)
            for o, lots in [*opening, (order, order.lots)]
        )
        return needed <= trader.equity + trader.gain(so_far) - margin(trader.held(), so_far)

    def _holders(self, trader):
        return {trader.name, trader.account.member or trader.name}

    def _limit(self, holder, code):
        kind, interest = self.traders[holder].account.type, self.closes.get(code, Close()).open_interest
        share, month_before, in_month = LIMITS[code[:2]].get(kind, LIMITS[code[:2]]["client"])
        general = interest * share // 100 if interest >= TIERS[code[:2]][0] else None
        return {0: in_month, 1: month_before}.get(rules.months_left(code, self.day), general)

    def _forced_orders(self):
        """Lots over a limit, then the fewest that leave the net position covered (art. 18 to 20)."""
        plans = []
        for trader in self.traders.values() if self.views else ():
            held, over = trader.held(), self._over_limits(trader)
            closing = Counter(over)
            for key in sorted(held, key=lambda key: (-self.closes[key[0]].open_interest, key)):
                while self._shortfall(trader, held, closing) > 0 and net(held - closing)[key]:
                    closing[key] += 1
            for key in reversed(closing):
                while (
                    closing[key] > over[key] and self._shortfall(trader, held, closing - Counter([key])) <= 0
                ):
                    closing[key] -= 1
            plans.append((-self._shortfall(trader, held, Counter()), trader.name, +closing))
        for _, name, closing in sorted(plans):
            for (code, side), lots in closing.items():
                way, price = (
                    ("sell", self.books[code].down) if side == "long" else ("buy", self.books[code].up)
                )
                yield Order(self.day, name, "forced", "place", "09:00:00", code, way, "close", price, lots)

    def _over_limits(self, trader):
        held, over = trader.held(), Counter()
        for holder, code, side, lots, limit in self.limits:
            if holder == trader.name and limit is not None and lots > limit and held[code, side]:
                if trader.account.type == "broker":
                    raise Unspecified("which clients of a broker over its limit are closed")
                over[code, side] = lots - limit
        return over

    def _shortfall(self, trader, held, closing):
        fees = sum(fee(self.closes[code].settlement, lots) for (code, _), lots in closing.items())
        return margin(net(held - closing), self.closes) + fees - trader.equity

    def _close(self):
        traders, held = self.traders.values(), Counter()
        for trader in traders:
            for key, lots in trader.held().items():
                held.update({(holder, *key): lots for holder in self._holders(trader)})
        self.limits = [
            Limit(holder, code, side, lots, self._limit(holder, code))
            for (holder, code, side), lots in held.items()
        ]
        market = [row for code in self.codes if (row := self._settle(code))]
        expiring = [code for code in self.codes if self.day == last_day(self.calendar, code)]
        for trader in traders:
            trader.mark(self.closes, expiring)
        self.limits = [row for row in self.limits if row.contract not in expiring]
        returns = {t.name: (t.equity + t.withdrawn - t.funds) / t.funds for t in traders}
        return {
            "orders": [_order_row(ticket) for ticket in self.tickets],
            "market": market,
            "contracts": [self._contract_row(code) for code in self.codes],
            "fills": [fill for trader in traders for fill in trader.fills],
            "positions": [(t.name, *key, lots) for t in traders for key, lots in t.held().items()],
            "margin": [self._margin_row(trader) for trader in traders],
            "limits": self.limits,
            "ranking": [_ranking_row(trader, returns) for trader in traders],
            "journal": [row for trader in traders for row in _journal_rows(trader)],
        }

    def _settle(self, code):
        book, before = self.books.get(code), self.closes.get(code, Close())
        given = self.facts.price(self.day, code)
        prices = [price for price, _ in book.trades] if book else []
        if prices:
            interest = sum(t.held()[code, side] for t in self.traders.values() for side in SIGN)
            close, basis = Close(book.mean, prices[-1], interest), "trades"
        else:
            interest = before.open_interest if given.open_interest is None else given.open_interest
            close = Close(given.settlement or before.settlement, None, interest)
            basis = "imported" if given.settlement else "kept"
        self.closes[code] = close._replace(rate=margin_rate(self.calendar, code, self.day, interest))
        if not book:
            return None
        bar = (prices[0], max(prices), min(prices), prices[-1]) if prices else (None,) * 4
        depth = (*book.best("buy"), *book.best("sell"))
        return code, *bar, close.settlement, basis, 2 * book.lots, interest, book.locked, *depth

    def _contract_row(self, code):
        close, last = self.closes[code], last_day(self.calendar, code)
        tomorrow = OrderBook(close.settlement, None) if close.settlement and self.day < last else None
        return code, last, close.settlement, close.rate, tomorrow and tomorrow.up, tomorrow and tomorrow.down

    def _margin_row(self, trader):
        lines, held = trader.lines, margin(trader.held(), self.closes)
        moves = (lines["cash"], lines["close_pnl"], lines["position_pnl"], -lines["fees"])
        available = trader.equity - held
        return trader.name, trader.opening, *moves, trader.equity, held, available, max(0, -available)


def _in_hours(time):
    return "09:00:00" <= time < "11:30:00" or "13:30:00" <= time < "15:00:00"


def _order_row(ticket):
    status = "expired" if ticket.status == "resting" else ticket.status
    order, average = ticket.order, fen(ticket.cost / ticket.filled) if ticket.filled else None
    filled = None if order.action == "cancel" else ticket.filled
    return order.account, order.order_id, order.time, order.action, *order.terms, status, filled, average


def _ranking_row(trader, returns):
    own = returns[trader.name]
    rank = 1 + sum(other > own for other in returns.values())
    profit, shown = trader.equity + trader.withdrawn - trader.funds, own.quantize(POINT**2, ROUND_HALF_UP)
    return rank, trader.name, trader.funds, trader.withdrawn, trader.equity, profit, shown


def _journal_rows(trader):
    lines = trader.lines
    books = {"bank": -lines["cash"], "fee_income": -lines["fees"]}
    books["clearing_house"] = -lines["close_pnl"] - lines["position_pnl"]
    books[f"client:{trader.name}"] = trader.equity - trader.opening
    return [(trader.name, book, amount) for book, amount in books.items() if amount]


def clear(facts, days):
    facts.check_accounts(Cash, Order)
    facts.check_open_days(Cash, Order, Price)
    market = Market(facts)
    for day in days:
        market.run(day)
    return market
