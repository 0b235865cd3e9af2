"""The day of a forced reduction as it stood before any: its close, net positions and limit price."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from steelclear.domain.account.fills import Fill, FillsRecorded
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.life import Life
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import CannotBeTrue, Input
from steelclear.domain.money import price
from steelclear.domain.risk.net_position import NetPosition, openings
from steelclear.domain.words import CLOSES, Direction
from steelclear.errors import BadInput, NotFound, NotReady, Problem, Refused
from steelclear.formats.declared_orders import DeclaredOrder
from steelclear.ledger.refusal import refusal
from steelclear.messages import say, term
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind

TRAPPED: dict[str, Direction] = {"down": "long", "up": "short"}


class ReductionDay:
    def __init__(self, book: Book, life: Life, day: date) -> None:
        self._book, self._life, self._day = book, life, day
        self.notes: list[str] = []
        self.inputs = book.inputs(day)
        # Taken out of the day, so that working a reduction again gives the same answer.
        self.booked: dict[str, list[Fill]] = self._without_reduction(self.inputs)
        close = self._cleared()
        self.contract = close.contracts[life.contract]
        if self.contract.settlement_fen is None:
            raise NotReady(
                say(
                    "there is no settlement price for {contract} on {day}; import it first",
                    contract=life.contract,
                    day=day,
                )
            )
        self.settlement_fen = self.contract.settlement_fen
        self.holders = self._net_positions(close)

    def _without_reduction(self, inputs: DayInputs) -> dict[str, list[Fill]]:
        booked = {}
        for account, of_day in inputs.accounts.items():
            fills = [f for f in of_day.fills if (f.forced, f.contract) == ("reduction", self._life.contract)]
            if fills:
                booked[account] = fills
                keys, part = tuple(fill.key for fill in fills), len(of_day.parts)
                undone = FillsRecorded(trading_day=self._day, account=account, part=part, cancelled=keys)
                inputs.accounts[account] = replace(of_day, parts=[*of_day.parts, undone])
        return booked

    def _cleared(self) -> Close:
        """In memory, along with any earlier days that are not settled yet."""
        book, day = self._book, self._day
        first = book.first_day()
        if first is None or day < first or (day not in book.settled_days and not self.inputs.prices):
            raise NotFound(
                say("the ledger has no prices for {day}; import the day's prices and fills first", day=day)
            )
        close = book.close_before(day)
        try:
            for each in book.reference.calendar.days(min(book.next_day() or day, day), day):
                inputs = self.inputs if each == day else book.inputs(each)
                close = clear_day(book.reference, book.register, each, close, inputs)
        except CannotBeTrue as error:
            raise refusal(book, error) from None
        return close

    def _net_positions(self, close: Close) -> dict[str, NetPosition]:
        book, contract = self._book, self._life.contract
        holders: dict[str, NetPosition] = defaultdict(NetPosition)
        for account, settled in close.accounts.settled.items():
            if positions := [each for each in settled.positions if each.contract == contract]:
                holders[settled.holder].positions[account] = positions
        # An account that is flat by now may still have made one of its holder's latest openings.
        accounts = defaultdict(list)
        for account, opened in book.register.pick(sorted(book.register.of_holders(holders))).items():
            accounts[opened.holder].append(account)
        for day in sorted((each for each in book.log.days("account") if each <= self._day), reverse=True):
            waiting = [holder for holder, net in holders.items() if not net.is_covered]
            if not waiting:
                break
            entries = book.log.entries(
                ["account"], day, [name for each in waiting for name in accounts[each]]
            )
            inputs = DayInputs().add(of_kind(Input, believed(entries))).accounts
            for holder in waiting:
                active = (inputs[name] for name in accounts[holder] if name in inputs)
                holders[holder].go_back(each for of_day in active for each in openings(day, of_day, contract))
        return dict(holders)

    def trapped(self, orders: Sequence[DeclaredOrder]) -> Direction:
        """The side that could not close."""
        if lock := self.contract.lock:
            return TRAPPED[lock.direction]
        sides = {order.side for order in orders}
        if len(sides) != 1:
            raise Refused(
                say(
                    "the prices do not mark {contract} as locked on {day}, and the orders are not all"
                    " on one side; give `locked` in the prices",
                    contract=self._life.contract,
                    day=self._day,
                )
            )
        (side,) = sides
        self.notes.append(
            say(
                "the prices do not mark {contract} as locked on {day}; the {side} orders are "
                "taken to show which way it was",
                contract=self._life.contract,
                day=self._day,
                side=term(side, "side"),
            )
        )
        return CLOSES[side]

    def declared(self, path: Path, orders: Sequence[DeclaredOrder], trapped: Direction) -> Counter[str]:
        declared, problems = Counter[str](), []
        for account, side, lots, line in orders:
            declared[account] += lots
            opened = self._book.register.get(account)
            net = self.holders.get(opened.holder) if opened else None
            held = net.held(trapped)[account] if net else 0
            if opened is None:
                cause = say("account {account} is unknown", account=account)
            elif CLOSES[side] != trapped:
                cause = say(
                    "the lock traps {trapped} lots, so an order to {side} cannot have been left unfilled",
                    trapped=term(trapped, "side"),
                    side=term(side, "side"),
                )
            elif declared[account] > held:
                cause = say(
                    "{account} declares {declared:,} {trapped} lots, but holds {held:,}",
                    account=account,
                    declared=declared[account],
                    trapped=term(trapped, "side"),
                    held=held,
                )
            else:
                continue
            problems.append(Problem(str(path), line, cause))
        if problems:
            raise BadInput(problems)
        return declared

    def limit_price_fen(self, trapped: Direction, given_fen: int | None, booking: bool) -> int:
        band, contract = self.contract.band, self._life.contract
        derived_fen = band and (band.down_fen if trapped == "long" else band.up_fen)
        if given_fen is not None:
            tick_fen = self._life.rules.contract.tick_fen
            if given_fen % tick_fen:
                raise Refused(
                    say(
                        "{given} is off the tick of {contract}, which is {tick}",
                        given=price(given_fen),
                        contract=contract,
                        tick=price(tick_fen),
                    )
                )
            if derived_fen is not None and derived_fen != given_fen:
                self.notes.append(
                    say("by the ledger's own rates the limit price is {derived}", derived=price(derived_fen))
                )
            return given_fen
        if band is None or derived_fen is None:
            before = self._life.calendar.shift(self._day, -1)
            lack = say(
                "the limit price of {contract} on {day} rests on its settlement price of "
                "{before}, which the ledger lacks. Import that price, or give the limit price "
                "with --price",
                contract=contract,
                day=self._day,
                before=before,
            )
            if booking:
                raise NotReady(lack)
            self.notes.append(
                say("{lack}. The lots do not depend on it, and are shown at the settlement price", lack=lack)
            )
            return self.settlement_fen
        if not band.down_fen <= self.settlement_fen <= band.up_fen:
            doubt = say(
                "{contract} settled at {settlement}, outside its limits of {down} to {up}, so the"
                " limit price is in doubt. Import the notice that widened them, or give the limit"
                " price with --price",
                contract=contract,
                settlement=price(self.settlement_fen),
                down=price(band.down_fen),
                up=price(band.up_fen),
            )
            if booking:
                raise NotReady(doubt)
            self.notes.append(doubt)
        return derived_fen
