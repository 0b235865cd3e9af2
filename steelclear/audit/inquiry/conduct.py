"""The tables that form 2 adds: peaks, limits, episodes, self-trades, and who corrected what."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from steelclear.audit.inquiry.contents import Contents
from steelclear.audit.inquiry.correctors import correctors
from steelclear.audit.inquiry.history import Rows
from steelclear.audit.inquiry.tables import Section
from steelclear.audit.inquiry.wording import both, pair
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.money import price
from steelclear.domain.risk.episodes import episodes
from steelclear.domain.risk.holders import KIND_OF, HolderChecked, cap_for, counted_lots
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.risk.peaks import HolderDay, peaks
from steelclear.domain.risk.self_trades import self_trades
from steelclear.domain.words import Direction

CHECK_TYPES = ("DaySettled", "HolderChecked", "MemberSettled")


class _Day(NamedTuple):
    """One holder's accounts on one day."""

    settled: list[DaySettled]
    fills: list[tuple[str, Fill]]
    carried: Counter[tuple[str, Direction]]

    @property
    def lots(self) -> Counter[tuple[str, Direction]]:
        lots = Counter[tuple[str, Direction]]()
        for held in (position for each in self.settled for position in each.positions):
            lots[held.contract, held.side] += held.lots
        return lots


Holders = dict[str, dict[date, _Day]]


def conduct_sections(contents: Contents) -> list[Section]:
    holders = _by_holder(contents)
    tables = (
        (
            *(pair("Peak positions"), _peaks(contents, holders)),
            "holder contract side peak_lots peak_day closing_lots bought sold intraday_peak_lots",
        ),
        (
            *(pair("Position and limit"), _against_limits(contents, holders)),
            "trading_day holder contract side lots counted_lots limit",
        ),
        (
            *(pair("Periods in breach"), _episodes(contents)),
            "kind subject contract first_day last_day days cured_on",
        ),
        (
            *(pair("Self-trades"), _self_trades(holders)),
            "trading_day holder contract trade_id price lots buyer seller",
        ),
        (
            *(pair("Who corrected"), correctors(contents)),
            "batch recorded_at operator approved_by reason first_day last_day records",
        ),
    )
    return [
        Section(name.english, name.chinese, columns.split(), list(rows)) for name, rows, columns in tables
    ]


def _by_holder(contents: Contents) -> Holders:
    holder_of = {each.account: each.holder for _, each, _ in contents.each_of(AccountOpened)}
    holder_of |= {each.account: each.holder for _, each, _ in contents.each_of(DaySettled)}
    holders: Holders = defaultdict(dict)
    for (day, account), shown in contents.account_days.items():
        events = [each.event for each in shown]
        today = holders[holder_of.get(account, account)].setdefault(day, _Day([], [], Counter()))
        inputs = AccountDay.of(events)
        today.settled.extend(each for each in events if isinstance(each, DaySettled))
        today.fills.extend((account, fill) for fill in inputs.fills)
        for each in inputs.carried:
            today.carried[each.contract, each.side] += each.lots
    return dict(sorted(holders.items()))


def _peaks(contents: Contents, holders: Holders) -> Rows:
    expired = expiries(contents)
    for holder, days in holders.items():
        for contract, side, *figures in peaks(_settled_days(days, expired)):
            yield holder, contract, both(side), *figures


def expiries(contents: Contents) -> set[tuple[date, str]]:
    settled = contents.each_of(ContractSettled)
    return {(day, each.contract) for day, each, _ in settled if each.delivery_price_fen}


def _settled_days(days: dict[date, _Day], expired: Collection[tuple[date, str]]) -> Iterator[HolderDay]:
    before = Counter[tuple[str, Direction]]()
    for day, today in days.items():
        if today.settled:
            lots, fills = today.lots, [fill for _, fill in today.fills]
            gone = before.keys() - lots.keys()
            cashed = {(code, side): before[code, side] for code, side in gone if (day, code) in expired}
            yield HolderDay(day, lots, fills, today.carried, cashed)
            before = lots


def _against_limits(contents: Contents, holders: Holders) -> Rows:
    caps = {(day, each.contract): each.caps for day, each, _ in contents.each_of(ContractSettled)}
    added = Counter[tuple[date, str, str, str]]()
    for day, checked, _ in contents.each_of(HolderChecked):
        for use in checked.quotas:
            added[day, checked.holder, use.contract, use.side] += use.adds
    for holder, days in holders.items():
        for day, today in days.items():
            counted = counted_lots(today.settled)
            for (contract, side), lots in sorted(today.lots.items()):
                kind = KIND_OF[today.settled[0].type]
                # A futures firm's limit covers its clients too.
                cap = None if kind == "broker" else cap_for(caps.get((day, contract)), kind)
                limit = cap and cap + added[day, holder, contract, side]
                yield day, holder, contract, both(side), lots, counted[contract, side], limit


def _episodes(contents: Contents) -> Rows:
    checks = [
        each.event
        for each in contents.believed
        if isinstance(each.event, DaySettled | HolderChecked | MemberSettled)
    ]
    found = (
        (event.trading_day, breach.kind, breach.subject, breach.contract)
        for event in checks
        for breach in event.breaches
    )
    unseen = {(each.trading_day, each.account) for each in contents.withheld if each.type in CHECK_TYPES}
    for run in episodes(sorted({event.trading_day for event in checks} | {day for day, _ in unseen}), found):
        # A check that is withheld may have found the breach again.
        known = unseen.isdisjoint([(run.cured_on, None), (run.cured_on, run.subject)])
        cured_on = run.cured_on if known else both("withheld")
        yield both(run.kind), run.subject, run.contract, run.first_day, run.last_day, run.days, cured_on


def _self_trades(holders: Holders) -> Rows:
    for holder, days in holders.items():
        for day, today in days.items():
            for each in self_trades(today.fills):
                terms = each.contract, each.trade_id, price(each.price_fen), each.lots
                yield day, holder, *terms, each.buyer, each.seller
