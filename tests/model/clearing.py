"""An account's day. Every lot is its own entry in a list, so that first in, first out is plain to see."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tests.model import rules
from tests.model.facts import Carried, Cash, Fill, Impossible, Terms
from tests.model.rules import ZERO, fen

SIGN = {"long": 1, "short": -1}


class Lot(NamedTuple):
    opened: date
    price: Decimal


class Position(NamedTuple):
    contract: str
    side: str
    purpose: str


def side_of(fill):
    return "long" if (fill.side == "buy") == (fill.offset == "open") else "short"


def in_order(fills):
    timed = all(fill.time for fill in fills)
    return sorted(fills, key=lambda fill: (fill.time if timed else "", fill.trade_id))


class Client:
    def __init__(self, facts, account):
        self.facts, self.account, self.name = facts, account, account.account
        self.lots = {}  # by position, oldest first
        self.equity = self.available = ZERO

    def open_day(self, day):
        self.day, self.opening, self.opening_available = day, self.equity, self.available
        self.calendar = self.facts.calendar(day)
        self.lines, self.other_books = defaultdict(Decimal), defaultdict(Decimal)
        self.fills, self.realised, self.floating, self.exchange_fees = [], ZERO, ZERO, ZERO
        self.cash = [row.amount for row in self._own(Cash)]
        self.post("cash", "bank", sum(self.cash))

    def post(self, line, other_book, amount):
        self.lines[line] += amount
        self.other_books[other_book] -= amount
        self.equity += amount

    def trade(self, market, yesterday):
        """Book the day's fills, then mark what is left to the settlement price."""
        today = defaultdict(list)
        for key in [key for key in self.lots if self.day > self.calendar.last_day(key.contract)]:
            # Expired lots have become obligations, so their floating profit is now realised.
            price = yesterday[key.contract].delivery_price
            _, traded = self._gains(key, self.lots.pop(key), price, yesterday)
            self.realised += traded
        for fill in in_order(self._own(Fill)):
            code, side = fill.contract, side_of(fill)
            if not self.calendar.trades(code, self.day):
                raise Impossible(f"{code} did not trade on {self.day}")
            if fill.price % rules.spec(code).tick or not market[code].settlement:
                raise Impossible(f"{fill} is off the tick, or its day has no price")
            key = Position(code, side, fill.purpose)
            if fill.offset == "open":
                today[key] += [Lot(self.day, fill.price)] * fill.lots
            else:
                pool = today[key] if fill.offset == "close_today" else self.lots.get(key, [])
                if len(pool) < fill.lots:
                    raise Impossible(f"{fill} closes lots that are not held")
                closed, pool[:] = pool[: fill.lots], pool[fill.lots :]
                marked, traded = self._gains(key, closed, fill.price, yesterday)
                self.post("close_pnl", "clearing_house", marked)
                self.realised += traded
            self.fills.append((fill, fee := self._fee(fill, self._terms(code))))
            self.post("fees", "fee_income", -fee)
            self.exchange_fees += self._fee(fill, Terms())
        keys = dict.fromkeys([*self.lots, *today])
        self.lots = {key: lots for key in keys if (lots := self.lots.get(key, []) + today[key])}
        for key, lots in self.lots.items():
            marked, traded = self._gains(key, lots, self._mark(key.contract, market), yesterday)
            self.post("position_pnl", "clearing_house", marked)
            self.floating += traded
        for row in sorted(self._own(Carried), key=lambda row: row.open_day):
            key = Position(row.contract, row.side, row.purpose)
            self.lots.setdefault(key, []).extend([Lot(row.open_day, row.open_price)] * row.lots)
            gain = self._mark(row.contract, market) - row.open_price
            self.floating += gain * row.lots * rules.spec(row.contract).tonnes * SIGN[row.side]

    def lots_by_purpose(self, code, side):
        return {
            key.purpose: lots for key, lots in self.lots.items() if (key.contract, key.side) == (code, side)
        }

    def held(self, code, side):
        return sum(map(len, self.lots_by_purpose(code, side).values()))

    def margin_on(self, lots, code, purpose, close, at_exchange):
        terms = Terms() if at_exchange else self._terms(code)
        rate = close.hedge_rate if purpose == "hedge" else close.rate
        rate = max(terms.margin_rate or 0, rate + (terms.margin_add or 0))
        return fen(close.settlement * lots * rules.spec(code).tonnes * rate)

    def position_margin(self, market, covered, at_exchange):
        """The larger side of each product; from five days before its last, both sides of a contract."""
        both, sides, covered = ZERO, defaultdict(Counter), Counter(covered)
        for code, side, purpose in sorted(self.lots):
            lots = len(self.lots[code, side, purpose])
            free = min(lots, covered[code, side])
            covered[code, side] -= free
            margin = self.margin_on(lots - free, code, purpose, market[code], at_exchange)
            if self.day >= self.calendar.shift(self.calendar.last_day(code), -5):
                both += margin
            else:
                sides[code[:2]][side] += margin
        return both + sum(max(product.values()) for product in sides.values())

    def _own(self, table):
        return [row for row in self.facts.of(table, self.day) if row.account == self.name]

    def _mark(self, code, market):
        close = market[code]
        price = close.delivery_price if self.day == self.calendar.last_day(code) else close.settlement
        if not price or not close.settlement:
            raise Impossible(f"{code} is held on {self.day} with no price")
        return price

    def _gains(self, key, lots, price, yesterday):
        """The gain on these lots at this price: marked to market, and trade for trade."""
        code, side, _ = key
        marked = traded = ZERO
        for lot, count in Counter(lots).items():
            marked += count * (price - (lot.price if lot.opened == self.day else yesterday[code].settlement))
            traded += count * (price - lot.price)
        return [gain * rules.spec(code).tonnes * SIGN[side] for gain in (marked, traded)]

    def _terms(self, code):
        """The most specific row wins whole: the account counts for more than the product."""
        rows = [
            row
            for row in self.facts.of(Terms)
            if row.from_day <= self.day
            and row.account in (None, self.name)
            and code.startswith(row.product or "")
        ]
        return max(
            rows, key=lambda row: (bool(row.account), len(row.product or ""), row.from_day), default=Terms()
        )

    def _fee(self, fill, terms):
        close_today = fill.offset == "close_today"
        ordinary = (terms.fee_rate, terms.fee_per_lot)
        same_day = (terms.close_today_fee_rate, terms.close_today_fee_per_lot)
        if ordinary == same_day == (None, None):
            rate, per_lot = rules.exchange_fee(fill.contract, self.day, close_today)
        else:
            rate, per_lot = same_day if close_today and same_day != (None, None) else ordinary
        return fen(fill.lots * (fill.price * rules.spec(fill.contract).tonnes * (rate or 0) + (per_lot or 0)))
