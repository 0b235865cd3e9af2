"""A pack's tables, made from the pack's events and nothing else."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from steelclear.audit.inquiry.contents import Contents, Link, Told
from steelclear.audit.inquiry.history import Rows, corrections, delivery_records, other_records
from steelclear.audit.inquiry.wording import DEPOSIT, WITHDRAWAL, both
from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import FillKey, FillsMatched, FillsRecorded
from steelclear.domain.account.inputs import AccountOpened, CashMoved
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.money import price, yuan
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.risk.members import MemberSettled
from steelclear.table import Value

_BEIJING = timezone(timedelta(hours=8))  # fixed, so that no machine's zone data can change a pack
# These have columns of their own in the daily funds.
_DAILY_ENTRIES = ("cash", "close_pnl", "position_pnl", "fees", "other_products")
FILL_TYPES = ("FillsRecorded", "FillsMatched")


class Section(NamedTuple):
    name: str
    name_zh: str
    columns: list[str]
    rows: list[tuple[Value, ...]]


def _accounts(contents: Contents) -> Rows:
    for _, each, position in contents.each_of(AccountOpened):
        yield each.account, each.name, both(each.type), each.holder, each.member, position


def _funds(contents: Contents) -> Rows:
    for day, each, position in contents.each_of(DaySettled):
        flows = each.opening_fen, each.cash_fen, each.close_pnl_fen, each.position_pnl_fen, each.fees_fen
        margins = each.margin_fen, each.other_margin_fen
        levels = each.equity_fen, *margins, each.collateral_fen, each.available_fen
        yield day, each.account, *map(yuan, (*flows, each.delivery_fen, each.other_fen, *levels)), position


def _fills(contents: Contents) -> Rows:
    for (day, account), shown in contents.account_days.items():
        fees: Iterator[Value] = iter(())
        recorded_in: dict[FillKey, int] = {}
        for position, _, event in shown:
            if isinstance(event, FillsRecorded | FillsMatched):
                recorded_in |= {fill.key: position for fill in event.fills}
            # Fees go by the order of the day's fills, so they cannot be placed if some are withheld.
            elif isinstance(event, DaySettled) and not contents.lacks(day, account, *FILL_TYPES):
                fees = map(yuan, event.fill_fees_fen)
        for fill in AccountDay.of(each.event for each in shown).fills:
            trade = fill.trade_id, fill.time or None, fill.contract, both(fill.side), both(fill.offset)
            size = price(fill.price_fen), fill.lots, next(fees, None), both(fill.purpose), both(fill.forced)
            yield day, account, *trade, *size, recorded_in[fill.key]


def _money(contents: Contents) -> Rows:
    for position, _, event in contents.believed:
        if isinstance(event, CashMoved):
            entry = DEPOSIT if event.amount_fen > 0 else WITHDRAWAL
            yield event.trading_day, event.account, entry, yuan(event.amount_fen), event.ref, position
        for moved in event.movements if isinstance(event, DaySettled) else ():
            if moved.entry not in _DAILY_ENTRIES:
                posting = both(moved.entry), yuan(moved.amount_fen), moved.ref or None
                yield event.trading_day, event.subject, *posting, position


def _positions(contents: Contents) -> Rows:
    for day, settled, position in contents.each_of(DaySettled):
        for each in settled.positions:
            held = each.contract, both(each.side), both(each.purpose), each.lots, price(each.mark_fen)
            margin = each.margin_rate, both(each.basis), yuan(each.charged_fen)
            yield day, settled.account, *held, yuan(each.pnl_fen), *margin, position


def _prices(contents: Contents) -> Rows:
    for day, each, position in contents.each_of(ContractSettled):
        prices = (price(fen) if fen else None for fen in (each.settlement_fen, each.delivery_price_fen))
        limits = (
            both(each.lock and each.lock.direction),
            each.outlook.next_limit.rate,
            each.caps and each.caps.client,
        )
        yield day, each.contract, *prices, each.margin.rate, each.margin.rule, *limits, position


def _calls(contents: Contents) -> Rows:
    for day, settled, position in contents.each_of(DaySettled):
        for call in settled.calls:
            yield day, settled.account, call.issued, yuan(call.amount_fen), both(call.status), position


def _breaches(contents: Contents) -> Rows:
    for position, _, event in contents.believed:
        if isinstance(event, DaySettled | ContractSettled | HolderChecked | MemberSettled):
            for kind, subject, contract, detail, rule in event.breaches:
                yield event.trading_day, subject, both(kind), contract, detail, rule, position


def _quotas(contents: Contents) -> Rows:
    for day, checked, position in contents.each_of(HolderChecked):
        for use in checked.quotas:
            words = map(both, (use.side, use.purpose, use.period, use.status))
            yield day, checked.holder, use.contract, *words, use.quota, use.used, position


def _members(contents: Contents) -> Rows:
    for day, each, position in contents.each_of(MemberSettled):
        sums = each.funds_fen, each.margin_fen, each.reserve_fen, each.minimum_fen
        yield day, each.member, *(None if fen is None else yuan(fen) for fen in sums), position


def _batches(contents: Contents) -> Rows:
    present = {each.event.batch for each in contents.proved}
    for link in contents.links:
        if link.batch in present:
            told = description_of(link)
            when = moment(link.recorded_at)
            yield link.batch, when, told.operator, told.command, told.reason, told.files, link.seal


def _withheld(contents: Contents) -> Rows:
    for each in contents.withheld:
        event = each.topic, each.position, each.version, each.batch
        yield each.trading_day, each.account, *event, each.replaces


class Description(NamedTuple):
    """A batch's words, with a mark in the place of each that the pack withholds."""

    operator: Value
    command: Value
    reason: Value
    files: Value
    approved_by: Value = None


def description_of(link: Link) -> Description:
    withheld = both("withheld")
    if words := link.words:
        files = "; ".join(file.name for file in words.header.files)
        return Description(words.operator, words.command, words.reason, files or None)
    if not link.parts:
        return Description(operator=withheld, command=withheld, reason=withheld, files=withheld)
    # In the order of `Batch.parts`.
    operator, command, reason, _sources, _verified, approved_by, *names = (
        each.value if isinstance(each, Told) else withheld for each in link.parts
    )
    return Description(
        operator, command, reason, "; ".join(dict.fromkeys(map(str, names))) or None, approved_by
    )


def moment(recorded_at: str) -> str:
    return f"{datetime.fromisoformat(recorded_at).astimezone(_BEIJING):%Y-%m-%d %H:%M:%S} +08:00"


_RECORD = "trading_day subject record detail event"
_SECTIONS: tuple[tuple[str, str, Callable[[Contents], Iterable[tuple[Value, ...]]], str], ...] = (
    ("Accounts", "账户", _accounts, "account name type holder member event"),
    (
        *("Daily funds", "每日资金", _funds),
        "trading_day account opening_balance cash close_pnl position_pnl fees delivery other_products "
        "equity margin other_margin collateral available event",
    ),
    (
        *("Fills", "成交", _fills),
        "trading_day account trade_id time contract side offset price lots fee purpose forced event",
    ),
    ("Cash and payments", "资金往来", _money, "trading_day account entry amount ref event"),
    (
        *("Positions", "持仓", _positions),
        "trading_day account contract side purpose lots mark position_pnl margin_rate basis margin event",
    ),
    ("Margin calls", "追加保证金", _calls, "trading_day account issued amount status event"),
    ("Breaches", "违规与预警", _breaches, "trading_day subject kind contract detail rule event"),
    (
        "Quotas",
        "套保套利额度",
        _quotas,
        "trading_day holder contract side purpose period status quota used event",
    ),
    ("Membership", "会员结算", _members, "trading_day member funds margin reserve minimum event"),
    ("Warrants and delivery", "仓单与交割", delivery_records, _RECORD),
    (
        *("Prices and rates", "价格与比例", _prices),
        "trading_day contract settlement delivery_price margin_rate rule locked next_price_limit "
        "client_limit event",
    ),
    ("Other records", "其他记录", other_records, _RECORD),
    ("Corrections", "更正", corrections, "batch trading_day subject record before after event"),
    ("Batches", "批次", _batches, "batch recorded_at operator command reason files seal"),
    ("Withheld events", "不予披露的事件", _withheld, "trading_day account type event version batch replaces"),
)


def sections(contents: Contents) -> list[Section]:
    return [
        Section(name, name_zh, columns.split(), list(rows(contents)))
        for name, name_zh, rows, columns in _SECTIONS
    ]


def narrowed(sections: Sequence[Section], contracts: Collection[str]) -> list[Section]:
    """A table that names contracts keeps the rows of these, and the rows of none."""

    def kept(section: Section) -> Section:
        at = section.columns.index("contract")
        return section._replace(rows=[row for row in section.rows if row[at] is None or row[at] in contracts])

    return [kept(each) if contracts and "contract" in each.columns else each for each in sections]
