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
from steelclear.projections.view import Query, cut_page
from steelclear.store.book import Book
from steelclear.table import Table, Value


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
        columns = (*Deadline._fields, "overdue")
        rows: list[tuple[Value, ...]] = [
            (*([day] if query.ranged else []), *each, each.due <= day)
            for day in query.days
            for each in sorted(
                _standing(book, query, day, self.most_named), key=lambda each: (each.due, *map(str, each[1:]))
            )
        ]
        return cut_page(query, ("trading_day", *columns) if query.ranged else columns, rows)


def _standing(book: Book, query: Query, day: date, most_named: int | None) -> Iterator[Deadline]:
    """At the day's close."""
    reference, accounts = book.reference, query.selected.accounts
    warrants = warrants_with_deadlines(book, day, accounts)
    submitted = Counter((each.account, each.contract) for each in warrants)
    found = [
        *_of_positions(book, query, day, most_named),
        *(each for state in warrants for each in _of_warrant(reference, state, day)),
        *(
            each
            for state in deliveries_with_deadlines(book, day, accounts)
            for each in _of_delivery(reference, state, submitted[state.account, state.contract], day)
        ),
    ]
    for each in found:
        wanted = has(query.selected.contracts, each.contract) and (
            each.account is None or has(query.selected.accounts, each.account)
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
    rules, cite, pickup = rulebook.delivery, rulebook.cite, state.pickup
    if rules is None or state.account is None:
        return
    about = state.account, None, state.warrant
    if state.last_valid_day < date.max and state.status in EXPIRING:
        at_issue = reference.rules(state.goods.product, state.issued).delivery or rules
        rule = at_issue.factory_validity if state.goods.kind == "factory" else at_issue.warehouse_validity
        yield Deadline(
            state.last_valid_day, "warrant_expiry", *about, say("deliver or draw the warrant"), cite(rule)
        )
    if pickup and state.status == "applied":
        due = periods.confirm_by(rules, pickup, reference.calendar)
        yield Deadline(
            due, "confirm_pickup", *about, say("the factory confirms the pick-up"), cite(rules.application)
        )
    if pickup and state.status == "confirmed":
        left = tonnes(state.goods.weight_kg - pickup.moved_kg)
        due, detail = (
            plan.next_shipment(pickup),
            say("pick up {left} t, at {daily} t a day", left=left, daily=tonnes(pickup.daily_kg)),
        )
        yield Deadline(due, "pickup", *about, detail, cite(rules.late_collection))
        ends = periods.pickup_ends(rules, pickup)
        if pickup.owner_waits and plan.factory_in_default(pickup, ends):
            detail = say("end the pick-up if {left} t is still unshipped", left=left)
            yield Deadline(
                reference.calendar.on_or_before(ends), "pickup_ends", *about, detail, cite(rules.termination)
            )
        elif not plan.owner_came(pickup):
            yield Deadline(
                ends,
                "pickup_ends",
                *about,
                say("the last day to collect {left} t", left=left),
                cite(rules.uncollected),
            )
    if pickup and pickup.queued and not pickup.filed:
        detail = say("the factory files with the exchange why it put the pick-up off")
        yield Deadline(pickup.queued, "file_delay", *about, detail, cite(rules.application))
    window = state.claims
    unused = state.dispute is None or state.dispute.status == "objection"
    if (
        window
        and unused
        and window.delivered <= day
        and not (window.goods_in_store and state.status == "collected")
    ):
        about_claim = state.account, window.contract, state.warrant
        yield Deadline(
            window.until,
            "claim",
            *about_claim,
            say("dispute the goods, if they are at fault"),
            citation(window.rule),
        )


def _of_delivery(reference: Reference, state: DeliveryState, submitted: int, day: date) -> Iterator[Deadline]:
    life = reference.life(state.contract, day)
    if life is None or state.method != "expiry":
        return
    about, days = (state.account, state.contract, None), life.rules.cite(life.rules.delivery_days)
    rules = life.rules.delivery
    if state.side == "long":
        if state.open_lots:
            yield Deadline(
                life.last_delivery_day,
                "take_delivery",
                *about,
                say("pay for {open_lots} lots", open_lots=state.open_lots),
                days,
            )
        return
    submitted = submitted if state.due else 0
    bare = state.open_lots - (submitted * rules.unit.tonnes // life.rules.contract.lot_tonnes if rules else 0)
    if bare > 0:
        yield Deadline(
            life.last_delivery_day,
            "submit_warrants",
            *about,
            say("submit warrants for {bare} lots", bare=bare),
            days,
        )
    if rules and not state.invoice and (state.due or state.delivered_lots):
        due = periods.invoice_by(rules, life)
        yield Deadline(due, "invoice", *about, say("hand in the VAT invoice"), life.rules.cite(rules.invoice))
