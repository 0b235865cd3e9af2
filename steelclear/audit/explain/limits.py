"""Position limits and quotas, which are the holder's, and the price limits of what the account holds."""

from collections.abc import Iterator
from typing import cast

from sqlalchemy import select

from steelclear.audit.explain.lines import Line, lock_run
from steelclear.audit.explain.records import Records
from steelclear.audit.item_names import quota_name, side_name
from steelclear.domain.account.events import DaySettled, Position
from steelclear.domain.account.market import Quote
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.position_limits import phase_caps
from steelclear.domain.events import Event
from steelclear.domain.money import percent, price
from steelclear.domain.risk.holders import KIND_OF, HolderChecked
from steelclear.domain.risk.inputs import MemberLimitSet, QuotaRecorded
from steelclear.messages import Message, joined, say, term
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.clearing import ACCOUNTS
from steelclear.projections.projection import believed_at
from steelclear.projections.selection import Selected
from steelclear.projections.view import Query
from steelclear.rulebooks.risk import Cap

_PHASES = {
    "general": say("the general months"),
    "pre_delivery": say("the month before delivery"),
    "delivery_month": say("the delivery month"),
}
_QUOTA_STATUSES = {
    "none": say("none approved"),
    "carried_over": say("carried over from the general months"),
}


def position_limits(records: Records) -> Iterator[Line]:
    book, holder = records.book, records.opened.holder
    own = frozenset([holder])
    rows = VIEWS["limits"].page(book, Query([records.day], selected=Selected(holders=own, firms=own)))
    checked = records.one(HolderChecked, records.day, holder)
    quotas = checked.quotas if checked else ()
    days = _days_of_holder(records) if rows else []
    for row in rows:
        contract, side, limit = str(row["contract"]), str(row["side"]), cast(int | None, row["limit"])
        quote, name = records.quotes[contract], side_name(contract, side)
        working, cited, behind = _cap(records, quote)
        if adds := sum(use.adds for use in quotas if (use.contract, use.side) == (contract, side)):
            working = say("{limit}, plus an arbitrage quota of {lots:,}", limit=working, lots=adds)
            cited.append(quote.rules.cite(quote.rules.quota_use))
        if row["next_limit"] not in (limit, None):
            working = say("{limit}; {lots:,} on the next trading day", limit=working, lots=row["next_limit"])
        yield Line("limit", name, limit, working, cited, [*behind, quote.settled, checked if adds else None])
        shares = [
            _share(day.account, each)
            for day in days
            for each in day.positions
            if (each.contract, each.side) == (contract, side)
        ]
        broker = row["holder_type"] == "broker"
        working = say("its own and its clients' lots, hedges apart") if broker else joined(" + ", shares)
        item = say("{position} held by {holder}", position=name, holder=holder)
        yield Line("limit", item, row["lots"], working, cited[:1], days)
    if checked:
        yield from _quotas(records, checked)


def _share(account: str, held: Position) -> Message:
    if held.purpose == "hedge":
        return say("{lots:,} hedge in {account} (not counted)", lots=held.lots, account=account)
    return say("{lots:,} {purpose} in {account}", lots=held.lots, purpose=term(held.purpose), account=account)


def _days_of_holder(records: Records) -> list[DaySettled]:
    table, book = ACCOUNTS.table, records.book
    query = select(table.c.stream).where(
        table.c.holder == records.opened.holder, believed_at(table, book.batch)
    )
    days = (records.one(DaySettled, records.day, name) for name in sorted(book.connection.scalars(query)))
    return [day for day in days if day and day.positions]


def _cap(records: Records, quote: Quote) -> tuple[str, list[str], list[Event | None]]:
    rules, kind, caps = quote.rules, KIND_OF[records.opened.type], quote.settled.caps
    rule, cited = rules.position_limits, [rules.cite(rules.position_limits)]
    cap: Cap = getattr(phase_caps(records.market.life(quote.contract), records.day), kind)
    whose = {"holder": term(kind, "holder_type"), "phase": _PHASES[quote.settled.phase]}
    if cap.lots:
        fixed = say("the fixed figure for a {holder} in {phase}", **whose)
    else:
        fixed = say("no limit for a {holder} in {phase}", **whose)
    if cap.share is None:
        return fixed, cited, []
    cited.append(rules.cite(rules.limit_basis))
    if rules.limit_basis.open_interest_at == "previous_close":
        basis, counted_on = say("the open interest at the previous close"), records.day_before
    else:
        basis, counted_on = say("the open interest at this close"), records.day
    behind: list[Event | None] = [records.one(ContractSettled, counted_on, quote.contract)]
    if caps is None or caps.open_interest is None:
        return say("{limit}, as {basis} is unknown", limit=fixed, basis=basis), cited, behind
    if caps.open_interest < rule.open_interest_from:
        working = say(
            "{limit}, as {basis}, {lots:,}, is below {threshold:,}",
            limit=fixed,
            basis=basis,
            lots=caps.open_interest,
            threshold=rule.open_interest_from,
        )
        return working, cited, behind
    working = say(
        "{share} of {basis}, {lots:,}, rounded down, for a {holder} in {phase}",
        share=percent(cap.share),
        basis=basis,
        lots=caps.open_interest,
        **whose,
    )
    multipliers = records.book.reference.about(MemberLimitSet, records.opened.holder)
    raised = [each for each in multipliers if each.trading_day <= records.day]
    if raised and kind == "broker":
        working = say("{limit}, x {multiplier}", limit=working, multiplier=raised[-1].multiplier)
        return working, cited, [raised[-1], *behind]
    return working, cited, behind


def _quotas(records: Records, checked: HolderChecked) -> Iterator[Line]:
    entries = records.book.reference.about(QuotaRecorded, checked.holder)
    for use in checked.quotas:
        rules = records.quotes[use.contract].rules
        cited = [rules.cite(rules.quotas)] if rules.quotas else []
        if use.status == "carried_over" or use.adds or use.used != use.held:
            cited.append(rules.cite(rules.quota_use))
        working = say(
            "{period}-month quota, {status}: {applied:,} applied for, {held:,} held, {used:,} used",
            period=term(use.period, "period"),
            status=_QUOTA_STATUSES.get(use.status) or term(use.status, "status"),
            applied=use.applied,
            held=use.held,
            used=use.used,
        )
        own = [
            each
            for each in reversed(entries)
            if (each.contract, each.side, each.purpose) == use.key and each.trading_day <= records.day
        ]
        yield Line("quota", quota_name(*use.key), use.quota, working, cited, [*own, checked])


def price_limits(records: Records) -> Iterator[Line]:
    for contract in records.held_contracts:
        settled = records.market.contracts[contract]
        limit, band, lock = settled.outlook.next_limit, settled.outlook.next_band, settled.lock
        if band and settled.settlement_fen:
            working = say(
                "{down} to {up} on the next trading day: {settlement} less and plus {rate}, down to the tick",
                down=price(band.down_fen),
                up=price(band.up_fen),
                settlement=price(settled.settlement_fen),
                rate=percent(limit.rate),
            )
            if lock:
                working = say(
                    "{band}; {lock}, from a limit of {rate}",
                    band=working,
                    lock=lock_run(lock),
                    rate=percent(lock.first_limit),
                )
            item = joined(" ", [contract, term(limit.basis, "margin_basis")])
            notices = [
                each
                for each in records.notices_behind(contract, limit.rule)
                if each.price_limit == limit.rate
            ]
            cited = [limit.rule, *(each.note for each in notices if each.note)]
            events = records.prices.get(contract), settled, *notices
            yield Line("price_limit", item, limit.rate, working, cited, events)
