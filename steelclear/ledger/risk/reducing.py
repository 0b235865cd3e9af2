"""Previewing a forced reduction, and booking its fills with their working."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from steelclear.domain.account.fills import Fill
from steelclear.domain.contract.life import Life
from steelclear.domain.money import percent, price, yuan
from steelclear.domain.risk.reduction import Reduction, closing_fills
from steelclear.domain.risk.reduction_events import ReductionWorked
from steelclear.errors import NotFound, Refused
from steelclear.formats.declared_orders import read_declared_orders
from steelclear.formats.files import sha256_of
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing.pipeline import Options, take_in
from steelclear.ledger.risk.reduction_day import ReductionDay
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.messages.citations import citation
from steelclear.rulebooks.risk import ForcedReduction
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind
from steelclear.table import Table, Value

COLUMNS = ("account", "side", "lots", "price", "tier", "role", "eligible", "net_lots", "unit_profit", "rule")


@dataclass(frozen=True)
class Request:
    contract: str
    day: date
    orders: Path
    price_fen: int | None = None  # the limit price, where the ledger cannot work it out


@dataclass(frozen=True)
class Reduced:
    rows: Table
    unallocated: int  # qualifying lots that no tier could meet
    # The ledger's newest batch; None after a preview.
    batch: int | None = None
    seal: str | None = None


def preview(book: Book, request: Request) -> Reduced:
    return _Working(book, request, booking=False).reduced()


def book_reduction(writer: Writer, request: Request, options: Options) -> Reduced:
    """A settled day is restated. Replacing an earlier reduction is a correction; repeating it is nothing."""
    reason = options.reason or f"forced reduction of {request.contract} on {request.day}"

    def work(draft: Draft) -> Reduced:
        was = Book(draft.book.connection, draft.book.batch - 1)
        working = _Working(was, request, booking=True)
        booking = Options(dry_run=options.dry_run, correct=True, reason=reason, routine=not options.correct)
        imported = take_in(draft, [working.reading(options.correct)], booking)
        reduced = replace(working.reduced(), batch=imported.batch, seal=imported.seal)
        if imported.batch == was.batch:
            reduced.rows.notes.append(say("nothing new was booked, so no batch was added"))
        elif imported.changes:
            reduced.rows.notes.append(say("the settled days from {day} were restated", day=request.day))
        return reduced

    return writer.write("reduce --book", work, reason)


def _life_and_rule(book: Book, contract: str, day: date) -> tuple[Life, ForcedReduction]:
    life = book.reference.life(contract, day)
    if life is None:
        raise NotFound(say("there is no contract {contract}", contract=contract))
    if not (life.calendar.is_open(day) and life.listed <= day <= life.last_trading_day):
        raise Refused(say("{contract} did not trade on {day}", contract=contract, day=day))
    if life.rules.forced_reduction is None:
        raise Refused(
            say("this ledger's {product} rulebook has no forced reduction", product=life.rules.product)
        )
    return life, life.rules.forced_reduction


class _Working:
    """A reduction worked out: each account's part in it, and the fills that would book it."""

    def __init__(self, book: Book, request: Request, booking: bool) -> None:
        contract, day = request.contract, request.day
        life, rule = _life_and_rule(book, contract, day)
        rules = life.rules
        orders = read_declared_orders(request.orders)
        base = ReductionDay(book, life, day)
        self._book, self._request, self._base = book, request, base
        trapped = base.trapped(orders)
        declared = base.declared(request.orders, orders, trapped)
        price_fen = base.limit_price_fen(trapped, request.price_fen, booking)
        done = Reduction(rule, rules.reduction_method, base.settlement_fen, trapped, base.holders, declared)
        self._done, self._reading = done, Reading(request.orders, sha256_of(request.orders), "reduction")
        self._worked: list[ReductionWorked] = []
        self._fills: dict[str, list[Fill]] = {}
        for account in sorted({*declared, *done.shares}):
            net, shares = base.holders[book.register[account].holder], done.shares.get(account, [])
            self._worked.append(
                ReductionWorked(
                    trading_day=day,
                    source=self._reading.source,
                    account=account,
                    contract=contract,
                    settlement_fen=base.settlement_fen,
                    price_fen=price_fen,
                    net_side=net.side,
                    net_lots=net.lots,
                    profit_fen=net.profit_fen(base.settlement_fen),
                    loss_from=rule.loss_from,
                    declared=declared[account],
                    shares=tuple(shares),
                    tiers=tuple(done.tiers),
                    rule=rules.cite(rule),
                )
            )
            held = net.positions[account]
            if fills := list(closing_fills(rule, rules.liquidation, day, price_fen, held, shares)):
                self._fills[account] = fills

    def reduced(self) -> Reduced:
        rows, done = Table(COLUMNS, self._rows()), self._done
        rows.sort(key=lambda row: (row["role"] != "self", row["tier"] or 0))
        wanted = done.tiers[0].wanted
        reduced = wanted - done.unallocated
        rows.notes = [*self._base.notes, *self._turned_away()]
        rows.notes.append(
            say(
                "of {wanted:,} qualifying lots declared, {reduced:,} are reduced and "
                "{unallocated:,} stay unallocated",
                wanted=wanted,
                reduced=reduced,
                unallocated=done.unallocated,
            )
        )
        return Reduced(rows, done.unallocated)

    def _rows(self) -> Iterator[tuple[Value, ...]]:
        for each in self._worked:
            profit = yuan(each.unit_profit_fen or 0)
            for role, side, tier, eligible, lots in each.shares:
                if lots:
                    fill = each.account, side, lots, price(each.price_fen)
                    yield *fill, tier, role, eligible, each.net_lots, profit, citation(each.rule)

    def _turned_away(self) -> Iterator[str]:
        for each in self._worked:
            if each.declared and not any(share.role != "profit" for share in each.shares):
                yield say(
                    "{account} may not declare, for want of a unit loss of {loss_from}: {working}",
                    account=each.account,
                    loss_from=percent(each.loss_from),
                    working=each.working()[0],
                )

    def reading(self, correct: bool) -> Reading:
        """The fills and the working, in place of any that an earlier reduction left."""
        contract, day, reading = self._request.contract, self._request.day, self._reading
        entries = believed(self._book.log.entries(["account"], day))
        earlier = {each.account: each for each in of_kind(ReductionWorked, entries) if each.key == contract}
        worked, booked = {each.account: each for each in self._worked}, self._base.booked
        same_working = earlier.keys() == worked.keys() and all(worked[n].same_as(earlier[n]) for n in worked)
        same_fills = _terms(booked) == _terms(self._fills)
        if not correct and ((earlier and not same_working) or (booked and not same_fills)):
            raise Refused(
                say(
                    "a different forced reduction of {contract} is already booked on {day}; give "
                    "--correct and --reason to replace it",
                    contract=contract,
                    day=day,
                )
            )
        for account, of_day in self._base.inputs.accounts.items():
            if account in self._fills and any(lots.contract == contract for lots in of_day.carried):
                raise Refused(
                    say(
                        "the lots of {account} were carried in at the close of {day}, so no fill of that "
                        "day can close them. Carry them in on the trading day before",
                        account=account,
                        day=day,
                    )
                )
        reading.records += self._worked
        reading.cancelled += [event for account, event in earlier.items() if account not in worked]
        reading.fills.update({(day, account): fills for account, fills in self._fills.items()})
        for account, fills in booked.items():
            kept = {fill.key for fill in self._fills.get(account, ())}
            if gone := [fill for fill in fills if fill.key not in kept]:
                reading.cancelled_fills[day, account] = gone
        return reading


def _terms(fills: dict[str, list[Fill]]) -> set[tuple[object, ...]]:
    return {(account, *fill.terms) for account, own in fills.items() for fill in own}
