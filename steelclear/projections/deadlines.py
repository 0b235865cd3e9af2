"""The deadlines view: what falls due next, and for whom."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlalchemy import case, func, select

from steelclear.domain.contract.life import Life
from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.money import tonnes
from steelclear.domain.risk.quotas import windows
from steelclear.domain.warrant import periods, plan
from steelclear.domain.warrant.state import EXPIRING, WarrantState
from steelclear.messages import say, term
from steelclear.messages.citations import citation
from steelclear.projections.clearing import ACCOUNTS, POSITIONS
from steelclear.projections.projection import believed_at
from steelclear.projections.selection import ALL, among, has
from steelclear.projections.unmet_deliveries import deliveries_with_deadlines, warrants_with_deadlines
from steelclear.projections.view import Query, cut_daily_page
from steelclear.store.book import Book
from steelclear.table import Table


class Deadline(NamedTuple):
    due: date
    kind: str
    account: str | None
    contract: str | None
    warrant: str | None
    detail: str
    rule: str


# These stay listed after their day, until they are met. The others lapse.
_OWED = (
    "confirm_pickup",
    "pickup",
    "file_delay",
    "submit_warrants",
    "take_delivery",
    "invoice",
    "lot_multiple",
    "person_flat",
)


@dataclass(frozen=True)
class Deadlines:
    most_named: int | None = None  # a contract with more positions is listed once for all its holders
    settled_only = True

    def page(self, book: Book, query: Query) -> Table:
        rows = (
            (day, (*each, each.due <= day))
            for day in query.days
            for each in sorted(_standing(book, query, day, self.most_named), key=_listing_order)
        )
        return cut_daily_page(query, (*Deadline._fields, "overdue"), rows)


def _listing_order(deadline: Deadline) -> list[str]:
    return [str(cell) for cell in deadline]


def _standing(book: Book, query: Query, day: date, most_named: int | None) -> Iterator[Deadline]:
    """At the day's close."""
    reference, accounts = book.reference, query.selected.accounts
    warrants = warrants_with_deadlines(book, day, accounts)
    submitted = Counter((each.account, each.contract) for each in warrants)
    found = list(_of_positions(book, query, day, most_named))
    for warrant in warrants:
        found += _of_warrant(reference, warrant, day)
        found += _of_pickup(reference, warrant, day)
    for delivery in deliveries_with_deadlines(book, day, accounts):
        found += _of_delivery(reference, delivery, submitted[delivery.account, delivery.contract], day)
    for each in found:
        wanted = has(query.selected.contracts, each.contract) and (
            each.account is None or has(accounts, each.account)
        )
        if wanted and (each.due > day or (each.account and each.kind in _OWED)):
            yield each


def _of_positions(book: Book, query: Query, day: date, most_named: int | None) -> Iterator[Deadline]:
    """A contract in its general months is listed once for all its holders, unless the view is narrowed."""
    table = POSITIONS.table
    held = [table.c.day == day.isoformat(), believed_at(table, book.batch)]
    held.append(among(table.c.stream, query.selected.accounts))
    codes: Iterable[str] | None = query.selected.contracts
    if codes is None:
        codes = book.connection.scalars(select(table.c.contract).where(*held).distinct())
    lives = {code: life for code in codes if (life := book.reference.life(code, day))}
    near = [code for code, life in lives.items() if query.selected != ALL or life.phase(day) != "general"]
    if most_named:
        beyond = select(table.c.contract).where(*held).offset(most_named).limit(1)
        crowded = [code for code in near if book.connection.scalar(beyond.where(table.c.contract == code))]
        near = [code for code in near if code not in crowded]
        yield from (each for code in crowded for each in _of_every_holder(lives[code]))
    for code, life in lives.items():
        yield from _quota_windows(life)
        if code not in near:
            detail, rule = say("close all lots, or hold them to expiry"), life.rules.cite(life.rules.contract)
            yield Deadline(life.last_trading_day, "last_trading_day", None, code, None, detail, rule)
    if not near:
        return
    accounts, place = ACCOUNTS.table, (table.c.stream, table.c.contract, table.c.side)
    persons = select(accounts.c.stream).where(accounts.c.type == "person", believed_at(accounts, book.batch))
    unhedged = case((table.c.purpose == "hedge", 0), else_=table.c.lots)
    rows = select(*place, func.sum(table.c.lots), func.sum(unhedged), table.c.stream.in_(persons))
    for account, code, side, lots, general, person in book.connection.execute(
        rows.where(*held, table.c.contract.in_(near)).group_by(*place)
    ):
        life = lives[code]
        rules, about = life.rules, (account, code, None)
        detail = say("close {lots} {side} lots, or hold them to expiry", lots=lots, side=term(side, "side"))
        yield Deadline(life.last_trading_day, "last_trading_day", *about, detail, rules.cite(rules.contract))
        if (multiple := rules.lot_multiple) and general % multiple.lots:
            detail = say(
                "bring {general} {side} lots to a multiple of {lots}",
                general=general,
                side=term(side, "side"),
                lots=multiple.lots,
            )
            yield Deadline(life.day_of(multiple.due), "lot_multiple", *about, detail, rules.cite(multiple))
        if person and rules.persons_flat and (flat_by := life.persons_flat_by):
            detail = say("close {lots} {side} lots, as a natural person", lots=lots, side=term(side, "side"))
            yield Deadline(flat_by, "person_flat", *about, detail, rules.cite(rules.persons_flat))


def _of_every_holder(life: Life) -> Iterator[Deadline]:
    rules, about = life.rules, (None, life.contract, None)
    if multiple := rules.lot_multiple:
        detail = say("positions in multiples of {lots} by the close", lots=multiple.lots)
        yield Deadline(life.day_of(multiple.due), "lot_multiple", *about, detail, rules.cite(multiple))
    if rules.persons_flat and (flat_by := life.persons_flat_by):
        detail = say("natural persons flat by the close")
        yield Deadline(flat_by, "person_flat", *about, detail, rules.cite(rules.persons_flat))


def _quota_windows(life: Life) -> Iterator[Deadline]:
    rule = life.rules.cite(life.rules.quotas) if life.rules.quotas else ""
    for (purpose, period), (opens, closes) in windows(life).items():
        detail = say(
            "apply for a {period}-month {purpose} quota, from {opens}",
            period=term(period, "period"),
            purpose=term(purpose, "purpose"),
            opens=opens,
        )
        yield Deadline(closes, "quota_window", None, life.contract, None, detail, rule)


def _of_warrant(reference: Reference, state: WarrantState, day: date) -> Iterator[Deadline]:
    rulebook = reference.rules(state.goods.product, day)
    if rulebook.delivery is None:
        return
    if state.last_valid_day < date.max and state.status in EXPIRING:
        at_issue = reference.rules(state.goods.product, state.issued).delivery or rulebook.delivery
        rule = at_issue.factory_validity if state.goods.kind == "factory" else at_issue.warehouse_validity
        about, detail = (state.account, None, state.warrant), say("deliver or draw the warrant")
        yield Deadline(state.last_valid_day, "warrant_expiry", *about, detail, rulebook.cite(rule))
    if (window := state.claims) and window.delivered <= day:
        is_unused = state.dispute is None or state.dispute.status == "objection"
        is_lost = window.goods_in_store and state.status == "collected"
        if is_unused and not is_lost:
            claim = state.account, window.contract, state.warrant
            detail = say("dispute the goods, if they are at fault")
            yield Deadline(window.until, "claim", *claim, detail, citation(window.rule))


def _of_pickup(reference: Reference, state: WarrantState, day: date) -> Iterator[Deadline]:
    if (pickup := state.pickup) is None:
        return
    rulebook, about = reference.rules(state.goods.product, day), (state.account, None, state.warrant)
    rules, cite = rulebook.delivery, rulebook.cite
    if rules is None:
        return
    if state.status == "applied":
        due = periods.confirm_by(rules, pickup, reference.calendar)
        detail = say("the factory confirms the pick-up")
        yield Deadline(due, "confirm_pickup", *about, detail, cite(rules.application))
    if state.status == "confirmed":
        left, ends = tonnes(state.goods.weight_kg - pickup.moved_kg), periods.pickup_ends(rules, pickup)
        detail = say("pick up {left} t, at {daily} t a day", left=left, daily=tonnes(pickup.daily_kg))
        yield Deadline(plan.next_shipment(pickup), "pickup", *about, detail, cite(rules.late_collection))
        if pickup.owner_waits and plan.factory_in_default(pickup, ends):
            due = reference.calendar.on_or_before(ends)
            detail = say("end the pick-up if {left} t is still unshipped", left=left)
            yield Deadline(due, "pickup_ends", *about, detail, cite(rules.termination))
        elif not plan.owner_came(pickup):
            detail = say("the last day to collect {left} t", left=left)
            yield Deadline(ends, "pickup_ends", *about, detail, cite(rules.uncollected))
    if pickup.queued and not pickup.filed:
        detail = say("the factory files with the exchange why it put the pick-up off")
        yield Deadline(pickup.queued, "file_delay", *about, detail, cite(rules.application))


def _of_delivery(reference: Reference, state: DeliveryState, submitted: int, day: date) -> Iterator[Deadline]:
    life = reference.life(state.contract, day)
    if life is None or state.method != "expiry":
        return
    rules, cite, about = life.rules.delivery, life.rules.cite, (state.account, state.contract, None)
    last_day, rule = life.last_delivery_day, cite(life.rules.delivery_days)
    if state.side == "long":
        if state.open_lots:
            detail = say("pay for {open_lots} lots", open_lots=state.open_lots)
            yield Deadline(last_day, "take_delivery", *about, detail, rule)
        return
    covered = submitted * rules.unit.tonnes // life.rules.contract.lot_tonnes if rules and state.due else 0
    if (bare := state.open_lots - covered) > 0:
        detail = say("submit warrants for {bare} lots", bare=bare)
        yield Deadline(last_day, "submit_warrants", *about, detail, rule)
    if rules and not state.invoice and (state.due or state.delivered_lots):
        due = periods.invoice_by(rules, life)
        yield Deadline(due, "invoice", *about, say("hand in the VAT invoice"), cite(rules.invoice))
