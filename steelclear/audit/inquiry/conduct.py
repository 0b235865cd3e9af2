"""The tables that form 2 adds: peaks, limits, episodes, self-trades, and who corrected what."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from steelclear.audit.inquiry.contents import CLIENTS_OWN, Contents, Link, Told
from steelclear.audit.inquiry.history import corrections
from steelclear.audit.inquiry.tables import Rows, Section, each_of, moment
from steelclear.audit.inquiry.wording import both, pair
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.events import Input
from steelclear.domain.money import price
from steelclear.domain.risk.episodes import episodes
from steelclear.domain.risk.holders import KIND_OF, HolderChecked, cap_for, counted_lots
from steelclear.domain.risk.members import MemberSettled
from steelclear.domain.risk.peaks import HolderDay, peaks
from steelclear.domain.risk.self_trades import self_trades
from steelclear.domain.words import Direction
from steelclear.table import Value

_OPERATOR, _COMMAND, _REASON, _APPROVER = 0, 1, 2, 5  # among a batch's parts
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
            *(pair("Who corrected"), _correctors(contents)),
            "batch recorded_at operator approved_by reason first_day last_day records",
        ),
    )
    return [
        Section(name.english, name.chinese, columns.split(), list(rows)) for name, rows, columns in tables
    ]


def narrowed(sections: Sequence[Section], contracts: Collection[str]) -> list[Section]:
    """A table that names contracts keeps the rows of these, and the rows of none."""

    def kept(section: Section) -> Section:
        at = section.columns.index("contract")
        return section._replace(rows=[row for row in section.rows if row[at] is None or row[at] in contracts])

    return [kept(each) if contracts and "contract" in each.columns else each for each in sections]


def _by_holder(contents: Contents) -> Holders:
    holder_of = {each.account: each.holder for _, each, _ in each_of(contents, AccountOpened)}
    holder_of |= {each.account: each.holder for _, each, _ in each_of(contents, DaySettled)}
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
    settled = each_of(contents, ContractSettled)
    return {(day, each.contract) for day, each, _ in settled if each.delivery_price_fen}


def _settled_days(days: dict[date, _Day], expired: Collection[tuple[date, str]]) -> Iterator[HolderDay]:
    before = Counter[tuple[str, Direction]]()
    for day, today in days.items():
        if today.settled:
            lots, fills = today.lots, [fill for _, fill in today.fills]
            cashed = {key: before[key] for key in before.keys() - lots.keys() if (day, key[0]) in expired}
            yield HolderDay(day, lots, fills, today.carried, cashed)
            before = lots


def _against_limits(contents: Contents, holders: Holders) -> Rows:
    caps = {(day, each.contract): each.caps for day, each, _ in each_of(contents, ContractSettled)}
    added = Counter[tuple[date, str, str, str]]()
    for day, checked, _ in each_of(contents, HolderChecked):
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
    found = ((event.trading_day, *breach[:3]) for event in checks for breach in event.breaches)
    unseen = {
        (each.trading_day, each.account)
        for each in contents.withheld
        if each.topic.partition("/")[0] in CHECK_TYPES
    }
    for run in episodes(sorted({event.trading_day for event in checks} | {day for day, _ in unseen}), found):
        # A check that is withheld may have found the breach again.
        known = unseen.isdisjoint([(run.cured_on, None), (run.cured_on, run.subject)])
        yield both(run.kind), *run[1:-1], run.cured_on if known else both("withheld")


def _self_trades(holders: Holders) -> Rows:
    for holder, days in holders.items():
        for day, today in days.items():
            for each in self_trades(today.fills):
                yield day, holder, each.contract, each.trade_id, price(each.price_fen), *each[3:]


def _corrected_days(contents: Contents) -> dict[Value, list[Value]]:
    """By batch, the day of each record that it changed, if some were the client's own."""
    positions = {each.event.position for each in contents.proved if each.event.aggregate in CLIENTS_OWN}
    own = [each for each in contents.events if each.position in positions]
    reached = {each.batch for each in own} | {each.batch for each in contents.withheld if each.account}
    days: dict[Value, list[Value]] = defaultdict(list)
    for batch, day, *_ in corrections(contents):
        if batch in reached:
            days[batch].append(day)
    # An account that is brought into settled days replaces nothing. Settling itself takes no inputs.
    late = {each.batch for each in own if isinstance(each.event, Input)}
    late |= {link.batch for link in contents.links if "--correct" in _command(link)}
    late -= days.keys()
    for _, batch, event in own:
        if batch in late and isinstance(event, DaySettled):
            days[batch].append(event.trading_day)
    return days


def _command(link: Link) -> str:
    if link.parts and isinstance(part := link.parts[_COMMAND], Told):
        return str(part.value)
    return link.words.command if link.words else ""


def _correctors(contents: Contents) -> Rows:
    days = _corrected_days(contents)
    for link in (each for each in contents.links if each.batch in days):
        told: Sequence[Value] = (both("withheld"), None, both("withheld"))
        if link.words:
            told = link.words.operator, None, link.words.reason
        elif link.parts:
            parts = (link.parts[at] for at in (_OPERATOR, _APPROVER, _REASON))
            told = [each.value if isinstance(each, Told) else both("withheld") for each in parts]
        dated = [day for day in days[link.batch] if isinstance(day, date)]
        span: Sequence[Value] = min(dated, default=None), max(dated, default=None)
        yield link.batch, moment(link.recorded_at), *told, *span, len(days[link.batch])
