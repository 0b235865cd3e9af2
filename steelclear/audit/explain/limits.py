"""Position limits and quotas, which are the holder's, and the price limits of what the account holds."""

from collections.abc import Iterator
from typing import cast

from sqlalchemy import select

from steelclear.audit.explain.lines import Line, counted
from steelclear.audit.explain.records import Records
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Quote
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.position_limits import phase_caps
from steelclear.domain.events import Event
from steelclear.domain.money import percent, price
from steelclear.domain.risk.holders import KIND_OF, HolderChecked
from steelclear.domain.risk.inputs import MemberLimitSet, QuotaRecorded
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.clearing import ACCOUNTS
from steelclear.projections.projection import believed_at
from steelclear.projections.view import Query
from steelclear.rulebooks.risk import Cap

_PHASES = {
    "general": "the general months",
    "pre_delivery": "the month before delivery",
    "delivery_month": "the delivery month",
}


def position_limits(records: Records) -> Iterator[Line]:
    book, holder = records.book, records.opened.holder
    rows = VIEWS["limits"].page(book, Query([records.day], account=records.account, holder=holder))
    checked = records.one(HolderChecked, records.day, holder)
    days = _days_of_holder(records) if rows else []
    for row in rows:
        contract, side, limit = str(row["contract"]), str(row["side"]), cast(int | None, row["limit"])
        quote, name = records.quotes[contract], f"{contract} {side}"
        working, cited, behind = _cap(records, quote)
        if adds := sum(
            use.adds
            for use in (checked.quotas if checked else ())
            if (use.contract, use.side) == (contract, side)
        ):
            working += f", plus an arbitrage quota of {adds:,}"
            cited.append(quote.life.rules.cite(quote.life.rules.quota_use))
        if row["next_limit"] not in (limit, None):
            working += f"; {row['next_limit']:,} on the next trading day"
        yield Line("limit", name, limit, working, cited, [*behind, quote.settled, checked if adds else None])
        shares = [
            f"{each.lots:,} {each.purpose} in {day.account}"
            + (" (not counted)" if each.purpose == "hedge" else "")
            for day in days
            for each in day.positions
            if (each.contract, each.side) == (contract, side)
        ]
        broker = row["holder_type"] == "broker"
        working = "its own and its clients' lots, hedges apart" if broker else " + ".join(shares)
        yield Line("limit", f"{name} held by {holder}", row["lots"], working, cited[:1], days)
    if checked:
        yield from _quotas(records, checked)


def _days_of_holder(records: Records) -> list[DaySettled]:
    table, book = ACCOUNTS.table, records.book
    query = select(table.c.stream).where(
        table.c.holder == records.opened.holder, believed_at(table, book.batch)
    )
    days = (records.one(DaySettled, records.day, name) for name in sorted(book.connection.scalars(query)))
    return [day for day in days if day and day.positions]


def _cap(records: Records, quote: Quote) -> tuple[str, list[str], list[Event | None]]:
    rules, kind, caps = quote.life.rules, KIND_OF[records.opened.type], quote.settled.caps
    rule, cited = rules.position_limits, [rules.cite(rules.position_limits)]
    cap: Cap = getattr(phase_caps(quote.life, records.day), kind)
    fixed = "the fixed figure" if cap.lots else "no limit"
    whose = f"for a {kind} in {_PHASES[quote.settled.phase]}"
    if cap.share is None:
        return f"{fixed} {whose}", cited, []
    cited.append(rules.cite(rules.limit_basis))
    earlier = rules.limit_basis.open_interest_at == "previous_close"
    behind: list[Event | None] = [
        records.one(ContractSettled, records.day_before if earlier else records.day, quote.life.contract)
    ]
    basis = f"the open interest at {'the previous' if earlier else 'this'} close"
    if caps is None or caps.open_interest is None:
        return f"{fixed} {whose}, as {basis} is unknown", cited, behind
    if caps.open_interest < rule.open_interest_from:
        below = f"{basis}, {caps.open_interest:,}, is below {rule.open_interest_from:,}"
        return f"{fixed} {whose}, as {below}", cited, behind
    working = f"{percent(cap.share)} of {basis}, {caps.open_interest:,}, rounded down, {whose}"
    multipliers = records.book.reference.about(MemberLimitSet, records.opened.holder)
    raised = [each for each in multipliers if each.trading_day <= records.day]
    if raised and kind == "broker":
        return f"{working}, x {raised[-1].multiplier}", cited, [raised[-1], *behind]
    return working, cited, behind


def _quotas(records: Records, checked: HolderChecked) -> Iterator[Line]:
    entries = records.book.reference.about(QuotaRecorded, checked.holder)
    for use in checked.quotas:
        rules = records.quotes[use.contract].life.rules
        cited = [rules.cite(rules.quotas)] if rules.quotas else []
        if use.status == "carried_over" or use.adds or use.used != use.held:
            cited.append(rules.cite(rules.quota_use))
        status = {"none": "none approved", "carried_over": "carried over from the general months"}
        working = (
            f"{use.period}-month quota, {status.get(use.status, use.status)}: "
            f"{use.applied:,} applied for, {use.held:,} held, {use.used:,} used"
        )
        own = [
            each
            for each in reversed(entries)
            if (each.contract, each.side, each.purpose) == use.key and each.trading_day <= records.day
        ]
        yield Line("quota", " ".join(use.key), use.quota, working, cited, [*own, checked])


def price_limits(records: Records) -> Iterator[Line]:
    for contract in records.held_contracts:
        settled = records.market.contracts[contract]
        limit, band, lock = settled.outlook.next_limit, settled.outlook.next_band, settled.lock
        if band and settled.settlement_fen:
            working = (
                f"{price(band.down_fen)} to {price(band.up_fen)} on the next trading day: "
                f"{price(settled.settlement_fen)} less and plus {percent(limit.rate)}, down to the tick"
            )
            if lock:
                locked = f"locked {lock.direction} for {counted(lock.days, 'day')}"
                working += f"; {locked}, from a limit of {percent(lock.first_limit)}"
            events = records.prices.get(contract), settled
            yield Line("price_limit", f"{contract} {limit.basis}", limit.rate, working, [limit.rule], events)
